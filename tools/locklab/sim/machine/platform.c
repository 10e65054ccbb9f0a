// SPDX-License-Identifier: GPL-2.0
/* What the harness needs from an engine, on the simulated machine; and a run there. */
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>

#include <linux/kernel.h>
#include <linux/time64.h>

#include "base/interrupt.h"
#include "harness/report.h"
#include "harness/workload.h"
#include "native/child.h"
#include "sim/machine/cores.h"

#define CLOCK_NS 20
#define TURNS_IN_A_NS 3
#define YIELD_NS 200
#define LOOPING_SECONDS 2
/* A spin can take a transfer for each thread, and a stall is judged by many polls. */
#define POLL_MASK 63
/* Of a run whose duration is left open. The work takes up to a real second. */
#define ALL_PHASES_MS 4
#define LONGEST_MS 100
#define WORK 60000000
/* No core that runs is further ahead of another. */
#define LEAD_NS (100 * NSEC_PER_USEC)

struct block {
	const u8 *start;
	size_t size;
};

static struct block *blocks;
static size_t block_count;
static bool gate_is_open, at_gate[MAX_CORES], watcher_sleeps;

static struct core *watcher(void)
{
	return &sim.core[sim.cores - 1];
}

struct locklab_thread *locklab_self(void)
{
	return sim.current && sim.current->worker ? &sim.current->worker->thread : NULL;
}

struct locklab_thread *locklab_probed(void)
{
	return locklab_self() && locklab_self()->observed ? locklab_self() : NULL;
}

void locklab_pause_ns(u64 ns)
{
	if (!sim.current)
		return;
	sim.current->now_ns += ns;
	sim.current->turns = 0;
}

void locklab_waste(u32 turns)
{
	locklab_pause_ns(turns / TURNS_IN_A_NS);
}

/* The run ends at a whole millisecond, so that its duration as a parameter repeats it. */
static void bring_deadline_forward(struct locklab_run *run)
{
	u64 ms = (sim.current->now_ns + LEAD_NS - run->start_ns) / NSEC_PER_MSEC + 1;
	u64 least_ms = run->config.mode == LOCKLAB_TORTURE ? ALL_PHASES_MS : 1;

	sim.work_left = S64_MAX;
	run->config.duration_ms = clamp_t(u64, ms, least_ms, run->config.duration_ms);
	run->deadline_ns = run->start_ns + run->config.duration_ms * NSEC_PER_MSEC;
}

u64 locklab_now_ns(void)
{
	if (!sim.current)
		return sim.run ? sim.run->end_ns : 0;
	if (unlikely(sim.work_left < 0) && sim.run->started)
		bring_deadline_forward(sim.run);
	if (unlikely(interrupted()) && sim.run->started)
		locklab_run_stop(sim.run, LOCKLAB_REQUESTED);
	sim.current->now_ns += CLOCK_NS;
	return sim.current->now_ns;
}

u64 locklab_stopwatch_ns(void)
{
	return sim.current->now_ns;
}

int locklab_current_cpu(void)
{
	return sim.current->id;
}

void *locklab_alloc_on(size_t size, int node)
{
	struct block block = { .size = round_up(size ?: 1, SMP_CACHE_BYTES) };
	void *memory = aligned_alloc(2 * SMP_CACHE_BYTES,
				     round_up(block.size, 2 * SMP_CACHE_BYTES));

	block.start = memory;
	array_append(blocks, block_count, block);
	return memory ? memset(memory, 0, block.size) : NULL;
}

/* The process ends with the run. */
void locklab_free(void *memory)
{
}

bool locklab_may_schedule(void)
{
	return true;
}

void locklab_breathe(void)
{
}

void locklab_yield(void)
{
	sim.current->now_ns += YIELD_NS;
}

void locklab_sleep_us(unsigned int us)
{
	sleep_until(sim.current->now_ns + us * NSEC_PER_USEC);
}

/* Nothing else ever wants a core. */
void locklab_read_usage(struct locklab_usage *usage)
{
	*usage = (struct locklab_usage){ .ran_ns = sim.current->now_ns,
					 .sleeps = sim.current->now_ns };
}

int locklab_open_counter(struct locklab_counter *counter, u32 type, u64 config)
{
	return -ENODEV;
}

int locklab_read_counter(struct locklab_counter *counter, struct locklab_reading *reading)
{
	return -ENODEV;
}

void locklab_close_counter(struct locklab_counter *counter)
{
}

void locklab_wait_at_gate(void)
{
	if (gate_is_open)
		return;
	at_gate[sim.current->id] = true;
	sleep_until(NEVER_NS);
}

void locklab_open_gate(void)
{
	gate_is_open = true;
	for (struct core *core = sim.core; core < watcher(); core++)
		if (at_gate[core->id])
			wake_at(core, sim.current->now_ns);
}

void locklab_wake_watcher(void)
{
	if (sim.current && watcher_sleeps)
		wake_at(watcher(), sim.current->now_ns);
}

void locklab_exit(struct locklab_worker *worker)
{
	locklab_wind_up(worker);
	sleep_until(NEVER_NS);
}

static void run_core(struct core *core)
{
	unsigned int pause_us;

	if (core->worker) {
		locklab_work(core->worker);
		locklab_exit(core->worker);
	}
	while ((pause_us = locklab_watch(sim.run, core->now_ns))) {
		watcher_sleeps = true;
		locklab_sleep_us(pause_us);
		watcher_sleeps = false;
	}
}

/* Code that never comes to a hook does no work that counts. */
static void look_for_loop(int signal)
{
	static s64 work_seen = -S64_MAX;

	if (sim.work_left == work_seen)
		raise(SIGNAL_LOOPING);
	work_seen = sim.work_left;
}

static const struct block *block_of(const u8 *address)
{
	for (const struct block *block = blocks; block < blocks + block_count; block++)
		if ((size_t)(address - block->start) < block->size)
			return block;
	return NULL;
}

static int owner_of(const u8 *address)
{
	const struct block *block = block_of(address);
	const struct locklab_run *run = sim.run;

	if (!block || block->start == run->state || block->start == run->setup.lock_state)
		return OF_ALGORITHM;
	if (block->start == run->shared && run->kind == LOCKLAB_KIND_MESSAGE)
		return OF_MESSAGES;
	if (block->start == run->shared && run->kind == LOCKLAB_KIND_AWAIT)
		return OF_DATA;
	for (int lock = 0; lock < run->locks; lock++)
		if ((size_t)(address - (u8 *)run->section[lock].data) < SMP_CACHE_BYTES)
			return OF_DATA;
	return OF_HARNESS;
}

int simulate(const struct locklab_plan *plan, struct simulation *result, FILE *out,
	     struct locklab_error *error)
{
	struct itimerval watchdog = { { LOOPING_SECONDS }, { LOOPING_SECONDS } };
	struct seq_file file = { out };
	int err;

	signal(SIGPROF, look_for_loop);
	setitimer(ITIMER_PROF, &watchdog, NULL);
	err = locklab_run_create(&sim.run, plan, error);
	if (err)
		return err;
	sim.work_left = plan->config.duration_ms ? S64_MAX : WORK;
	sim.run->config.duration_ms = plan->config.duration_ms ?: LONGEST_MS;
	prandom_seed_state(&sim.random, sim.run->config.seed);
	sim.worker_size = sizeof(struct locklab_worker) + sim.run->workload->own_size;
	sim.cores = sim.run->workers + 1;
	for (int id = 0; id < sim.cores; id++) {
		struct locklab_worker *worker = id < sim.run->workers ? sim.run->worker[id] : NULL;

		if (worker)
			worker->thread.poll_mask = POLL_MASK;
		sim.core[id] = (struct core){ 1, 0, worker, id, worker ? worker->node : 0 };
	}
	run_cores(run_core);
	signal(SIGPROF, SIG_IGN);
	locklab_run_finish(sim.run);
	*result = (struct simulation){ sim.run };
	list_traffic(result);
	for (size_t i = 0; i < result->traffics; i++)
		result->traffic[i].owner = owner_of(result->traffic[i].address);
	return locklab_report_json(sim.run, &file);
}
