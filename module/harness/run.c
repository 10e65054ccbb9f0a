// SPDX-License-Identifier: GPL-2.0
/* The making and the end of a run. */
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "harness/catalogue.h"
#include "harness/trace.h"
#include "harness/workload.h"

/* Spins between two polls: alone on a CPU, and when the awaited thread may need this one. */
#define POLL_MASK_ALONE 255
#define POLL_MASK_CROWDED 3
/* Some CPUs fetch cache lines in pairs. */
#define STATE_ALIGNMENT (2 * SMP_CACHE_BYTES)

/* A worker and its part of the workload's state are one block, on the node of its CPU. */
static struct locklab_worker *create_worker(struct locklab_run *run, int id,
					    const struct locklab_cpu *cpu)
{
	struct locklab_worker *worker;

	worker = locklab_alloc_on(sizeof(*worker) + run->workload->own_size, cpu->node);
	if (!worker)
		return NULL;
	worker->run = run;
	worker->id = id;
	worker->state = run->state;
	worker->section = run->section;
	worker->cpu = cpu->id;
	worker->core = cpu->core;
	worker->node = run->config.nodes ? id % (int)run->config.nodes : cpu->node;
	worker->crowded = id % run->cpus_used + run->cpus_used < run->workers;
	worker->thread.poll_mask = worker->crowded ? POLL_MASK_CROWDED : POLL_MASK_ALONE;
	worker->thread.observed = run->config.mode == LOCKLAB_TORTURE;
	worker->burst = 1;
	if (id < run->parties)
		worker->own = worker + 1;
	if (id >= run->workers) {
		worker->interrupted = run->worker[id - run->workers];
		worker->node = worker->interrupted->node;
		worker->masked = true;
	}
	/* The kernel folds the halves of a seed together, so mix them first. */
	prandom_seed_state(&worker->random, (run->config.seed << 16 | id) * 0x9e3779b97f4a7c15ULL);
	return worker;
}

/* What all threads share lies on the first one's node, wherever the run was started from. */
static bool allocate(struct locklab_run *run, const struct locklab_plan *plan)
{
	const struct locklab_workload *workload = run->workload;
	const struct locklab_algorithm *lock = plan->lock;
	int node = plan->cpus->node;

	run->state_size = locklab_state_size(run->algorithm, run->parties);
	if (run->locks > 1)
		run->state_size = round_up(run->state_size, STATE_ALIGNMENT);
	run->state = locklab_alloc_on(run->locks * run->state_size, node);
	run->worker = locklab_alloc_on((run->workers + run->handlers) * sizeof(*run->worker), node);
	if (!run->worker)
		return false;
	for (int id = 0; id < run->workers + run->handlers; id++) {
		run->worker[id] = create_worker(run, id, &plan->cpus[id % run->cpus_used]);
		if (!run->worker[id])
			return false;
	}
	run->shared = locklab_alloc_on(workload->shared_size ? workload->shared_size(run->threads) :
							       0,
				       node);
	if (lock) {
		run->setup.lock = lock->ops;
		run->setup.lock_state = locklab_alloc_on(locklab_state_size(lock, run->threads),
							 node);
	}
	return run->shared && run->state && (!lock || run->setup.lock_state);
}

/* Give the algorithm a fresh state. No thread may be using the old one. */
void locklab_run_reset_state(struct locklab_run *run)
{
	memset(run->state, 0, run->locks * run->state_size);
	for (int lock = 0; run->algorithm->traits->init && lock < run->locks; lock++) {
		run->setup.lock_class = locklab_class_of(run, lock);
		run->algorithm->traits->init(locklab_state_of(run, lock), &run->setup);
	}
}

int locklab_run_create(struct locklab_run **result, const struct locklab_plan *plan,
		       struct locklab_error *error)
{
	const struct locklab_algorithm *algorithm = plan->algorithm;
	struct locklab_config config = plan->config;
	struct locklab_run *run;
	const char *failure;
	int err;

	err = locklab_config_resolve(&config, algorithm, plan->lock, plan->cpu_count, error);
	if (err)
		return err;
	/* Only where there is one node can the run pretend to have more. */
	for (unsigned int i = 1; i < plan->cpu_count; i++)
		if (plan->cpus[i].node != plan->cpus->node)
			config.nodes = 0;
	config.seed = config.seed ?: locklab_now_ns() % U32_MAX + 1;

	run = locklab_alloc_on(sizeof(*run), plan->cpus->node);
	if (!run)
		goto no_memory;
	run->config = config;
	run->machine = plan->machine;
	run->opaque = plan->opaque;
	run->may_block = plan->may_block || algorithm->traits->module_only;
	run->algorithm = algorithm;
	run->ops = algorithm->ops;
	run->kind = algorithm->kind;
	run->flaw = algorithm->traits->flaw;
	run->family = algorithm->traits->family;
	strscpy(run->name, algorithm->name, sizeof(run->name));
	run->workload = locklab_workloads[algorithm->kind];
	run->threads = config.threads;
	run->workers = run->threads + locklab_helpers(algorithm, config.groups);
	run->handlers = config.interrupts ? run->threads : 0;
	run->parties = run->threads + run->handlers;
	run->locks = config.locks * (config.interrupts == LOCKLAB_OTHER ? 2 : 1);
	run->cpus_used = min_t(int, plan->cpu_count, run->workers);
	run->needs_yields = run->workload->meets || run->workers > run->threads;
	/* With one CPU, nobody would ever wait. */
	run->waits_unknown = plan->may_block && run->cpus_used > 1 && !run->needs_yields;
	if (run->opaque && run->needs_yields && run->workers > run->cpus_used) {
		err = locklab_refuse(error, -EINVAL,
				     "threads=%d: %s needs %d CPUs without CONFIG_PREEMPT_COUNT",
				     run->threads, run->name, run->workers);
		locklab_run_destroy(run);
		return err;
	}
	run->initialising = algorithm->traits->thread_init ? 0 : run->threads;
	/* None, until the clock starts. */
	run->deadline_ns = S64_MAX;
	run->setup.threads = run->parties;
	run->setup.groups = config.groups;
	run->setup.delay_ns = config.delay_ns;
	/* Just below the wrap, so that every run crosses it. */
	run->gatherings = -4;
	atomic_set(&run->rendezvous, -16);
	if (!allocate(run, plan))
		goto no_memory;

	locklab_init_begins();
	if (plan->lock && plan->lock->traits->init)
		plan->lock->traits->init(run->setup.lock_state, &run->setup);
	locklab_run_reset_state(run);
	failure = locklab_init_ends();
	if (failure) {
		locklab_run_destroy(run);
		return locklab_refuse(error, -EINVAL,
				      "%s: its init function fails the assertion %s",
				      algorithm->name, failure);
	}
	if (run->workload->prepare)
		run->workload->prepare(run);
	*result = run;
	return 0;

no_memory:
	locklab_run_destroy(run);
	return locklab_refuse(error, -ENOMEM, "no memory for a run with %llu threads",
			      config.threads);
}

/* Any thread may call this at any time. */
void locklab_run_stop(struct locklab_run *run, enum locklab_stop why)
{
	int old = READ_ONCE(run->stop);

	/* With a CPU gone, threads have moved, and nothing else that was seen can be trusted. */
	while (old < (int)why && (old <= LOCKLAB_OVERDUE || why == LOCKLAB_CPU_LOST)) {
		if (!try_cmpxchg(&run->stop, &old, why))
			continue;
		if (why > LOCKLAB_OVERDUE && old <= LOCKLAB_OVERDUE) {
			WRITE_ONCE(run->end_ns, locklab_now_ns());
			locklab_wake_watcher();
		}
		break;
	}
}

static void describe_wait(struct locklab_worker *worker)
{
	const struct locklab_worker *handler = locklab_handler_of(worker);
	const struct locklab_site *site = worker->site;

	if (handler && handler->abandoned && handler->over_operation)
		strscpy(worker->where, "its operation, under the handler", sizeof(worker->where));
	else if (handler && handler->abandoned)
		strscpy(worker->where, "an interrupt, under the handler", sizeof(worker->where));
	else if (worker->absences % 2)
		strscpy(worker->where, "its non-critical section", sizeof(worker->where));
	else if (site)
		snprintf(worker->where, sizeof(worker->where), "%s:%d", kbasename(site->file),
			 site->line);
	else
		strscpy(worker->where, "the workload", sizeof(worker->where));
}

/* Call once every worker has ended. */
void locklab_run_finish(struct locklab_run *run)
{
	for (int id = 0; id < run->workers + run->handlers; id++) {
		struct locklab_worker *worker = run->worker[id];

		WRITE_ONCE(worker->settled, locklab_updates_of(worker));
		if (run->stop == LOCKLAB_STALLED && locklab_is_in_stall(worker)) {
			describe_wait(worker);
			trace_locklab_stall(worker);
		}
		worker->site = NULL;
	}
	if (!run->first_loss_ns && locklab_lost_updates(run))
		trace_locklab_fault(LOCKLAB_LOST_UPDATES, -1, -1, locklab_operations(run));
	locklab_weigh_disturbance(run);
	run->algorithm = NULL;
	run->ops = NULL;
	/* A reader that sees the run finished sees the final figures. */
	smp_store_release(&run->finished, true);
}

void locklab_run_destroy(struct locklab_run *run)
{
	if (!run)
		return;
	locklab_free(run->setup.lock_state);
	locklab_free(run->state);
	locklab_free(run->shared);
	for (int id = 0; run->worker && id < run->workers + run->handlers; id++)
		locklab_free(run->worker[id]);
	locklab_free(run->worker);
	locklab_free(run);
}
