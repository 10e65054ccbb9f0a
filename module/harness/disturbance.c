// SPDX-License-Identifier: GPL-2.0
/*
 * How long anything but the run's own threads kept a thread off its CPU. What the workers of a
 * CPU did not use of it went to other tasks, or to idling. None of it was idle if the thread
 * never slept; and if it did, it lost no more than it spent in the run queue.
 */
#include <linux/kernel.h>
#include <linux/math64.h>

#include "harness/run.h"

#define GROWTH(worker, field) \
	((u64)max_t(s64, (worker)->ended.usage.field - (worker)->began.usage.field, 0))

/* Reading the usage takes time, which must not look like a loss; so the clock is read inside. */
void locklab_clock_in(struct locklab_worker *worker)
{
	locklab_read_usage(&worker->began.usage);
	worker->began.time_ns = locklab_now_ns();
}

/* Call it where the thread may schedule. */
void locklab_clock_out(struct locklab_worker *worker)
{
	worker->ended.time_ns = locklab_now_ns();
	locklab_read_usage(&worker->ended.usage);
}

static u64 less(u64 ns, u64 part_ns)
{
	return ns - min(ns, part_ns);
}

static u64 time_off_cpu(const struct locklab_worker *worker, u64 unused_ns, u64 idle_ns)
{
	u64 grain_ns = worker->ended.usage.grain_ns;
	u64 off_ns = min(GROWTH(worker, queued_ns), less(unused_ns, idle_ns));

	off_ns += less(GROWTH(worker, stolen_ns), grain_ns);
	/* This is finer than the count of stolen time, where the kernel leaves that out of it. */
	return GROWTH(worker, sleeps) ? off_ns : max(off_ns, unused_ns);
}

static void weigh_cpu(struct locklab_run *run, int slot)
{
	u64 from_ns = run->start_ns, to_ns = run->end_ns, ran_ns = 0, idle_ns = 0, span_ns;
	struct locklab_worker *worker;

	for_each_worker_on(worker, run, slot) {
		from_ns = min(from_ns, worker->began.time_ns);
		to_ns = max(to_ns, worker->ended.time_ns);
		ran_ns += GROWTH(worker, ran_ns) + worker->ended.usage.reading_ns;
		/* A thread with a CPU of its own waits for none of ours: it needs no allowance. */
		if (worker->crowded)
			idle_ns = max(idle_ns,
				      GROWTH(worker, idle_ns) + worker->ended.usage.grain_ns);
	}
	span_ns = max_t(s64, to_ns - from_ns, 1);
	for_each_worker_on(worker, run, slot) {
		worker->off_cpu_ns = min(time_off_cpu(worker, less(span_ns, ran_ns), idle_ns),
					 span_ns);
		run->off_cpu_ppm = max(run->off_cpu_ppm,
				       mul_u64_u64_div_u64(worker->off_cpu_ns, 1000000, span_ns));
	}
}

/* Call it once every worker has clocked out. */
void locklab_weigh_disturbance(struct locklab_run *run)
{
	for (int slot = 0; run->started && slot < run->cpus_used; slot++)
		weigh_cpu(run, slot);
}
