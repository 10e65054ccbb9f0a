// SPDX-License-Identifier: GPL-2.0
/* The making and the end of a run. */
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "harness/catalogue.h"
#include "harness/workload.h"

/* Spins between two polls: alone on a CPU, and when the awaited thread may need this one. */
#define POLL_MASK_ALONE 255
#define POLL_MASK_CROWDED 3

static const struct locklab_workload *const workloads[LOCKLAB_KINDS] = {
	[LOCKLAB_KIND_LOCK] = &locklab_lock_workload,
	[LOCKLAB_KIND_BARRIER] = &locklab_barrier_workload,
	[LOCKLAB_KIND_SPLITTER] = &locklab_splitter_workload,
	[LOCKLAB_KIND_AWAIT] = &locklab_await_workload,
	[LOCKLAB_KIND_GROUP] = &locklab_group_workload,
	[LOCKLAB_KIND_MESSAGE] = &locklab_message_workload,
};

static size_t own_stride(const struct locklab_run *run)
{
	return round_up(run->workload->own_size, SMP_CACHE_BYTES);
}

static bool allocate(struct locklab_run *run, const struct locklab_algorithm *lock)
{
	const struct locklab_workload *workload = run->workload;

	run->worker = locklab_alloc(run->workers * sizeof(*run->worker));
	run->own = locklab_alloc(run->threads * own_stride(run));
	run->shared = locklab_alloc(workload->shared_size ? workload->shared_size(run->threads) :
							    0);
	run->state_size = locklab_state_size(run->algorithm, run->threads);
	run->state = locklab_alloc(run->state_size);
	if (lock) {
		run->setup.lock = lock->ops;
		run->setup.lock_state = locklab_alloc(locklab_state_size(lock, run->threads));
	}
	return run->worker && run->own && run->shared && run->state &&
	       (!lock || run->setup.lock_state);
}

static void place_workers(struct locklab_run *run, const struct locklab_plan *plan)
{
	for (int id = 0; id < run->workers; id++) {
		struct locklab_worker *worker = &run->worker[id];
		unsigned int slot = id % plan->cpu_count;

		worker->run = run;
		worker->id = id;
		worker->cpu = plan->cpus[slot];
		worker->crowded = slot + plan->cpu_count < (unsigned int)run->workers;
		worker->thread.poll_mask = worker->crowded ? POLL_MASK_CROWDED : POLL_MASK_ALONE;
		worker->thread.observed = run->config.mode == LOCKLAB_TORTURE;
		worker->burst = 1;
		if (id < run->threads)
			worker->own = (char *)run->own + id * own_stride(run);
		/* The kernel folds the halves of a seed together, so mix them first. */
		prandom_seed_state(&worker->random,
				   (run->config.seed << 16 | id) * 0x9e3779b97f4a7c15ULL);
	}
}

/* Give the algorithm a fresh state. No thread may be using the old one. */
void locklab_run_reset_state(struct locklab_run *run)
{
	memset(run->state, 0, run->state_size);
	if (run->algorithm->traits->init)
		run->algorithm->traits->init(run->state, &run->setup);
}

int locklab_run_create(struct locklab_run **result, const struct locklab_plan *plan,
		       struct locklab_error *error)
{
	const struct locklab_algorithm *algorithm = plan->algorithm;
	struct locklab_config config = plan->config;
	struct locklab_run *run;
	int err;

	err = locklab_config_resolve(&config, algorithm, plan->lock, plan->cpu_count, error);
	if (err)
		return err;
	config.seed = config.seed ?: locklab_now_ns() % U32_MAX + 1;

	run = locklab_alloc(sizeof(*run));
	if (!run)
		goto no_memory;
	run->config = config;
	run->machine = plan->machine;
	run->algorithm = algorithm;
	run->ops = algorithm->ops;
	run->kind = algorithm->kind;
	run->flaw = algorithm->traits->flaw;
	strscpy(run->name, algorithm->name, sizeof(run->name));
	run->workload = workloads[algorithm->kind];
	run->threads = config.threads;
	run->workers = run->threads + locklab_helpers(algorithm, config.groups);
	run->cpus_used = min_t(unsigned int, plan->cpu_count, run->threads);
	run->setup.threads = run->threads;
	run->setup.groups = config.groups;
	run->setup.delay_ns = config.delay_ns;
	/* Just below the wrap, so that every run crosses it. */
	run->gatherings = -4;
	atomic_set(&run->rendezvous, -16);
	if (!allocate(run, plan->lock))
		goto no_memory;

	place_workers(run, plan);
	if (plan->lock && plan->lock->traits->init)
		plan->lock->traits->init(run->setup.lock_state, &run->setup);
	locklab_run_reset_state(run);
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
		if (why > LOCKLAB_OVERDUE && old <= LOCKLAB_OVERDUE)
			WRITE_ONCE(run->end_ns, locklab_now_ns());
		break;
	}
}

static void describe_wait(struct locklab_worker *worker)
{
	const struct locklab_site *site = worker->site;

	if (worker->away)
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
	struct locklab_worker *worker;

	for_each_worker(worker, run) {
		WRITE_ONCE(worker->settled, worker->thread.operations);
		if (run->stop == LOCKLAB_STALLED)
			describe_wait(worker);
		worker->site = NULL;
	}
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
	locklab_free(run->own);
	locklab_free(run->worker);
	locklab_free(run);
}
