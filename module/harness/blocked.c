// SPDX-License-Identifier: GPL-2.0
/*
 * A thread that has preemption or interrupts off may hold one of the kernel's locks. If it gave up
 * its CPU or ended there, others would spin on that lock for ever, out of locklab's sight.
 *
 * A kernel without a preemption count cannot tell whether a thread holds a spinlock. There the
 * code of an opaque run counts as blocked throughout, but for the waits that have earned trust:
 * one that has not ended for as long as a blocked thread is ever given needs the CPU to be given
 * up, and so is either outside such a lock or a deadlock that no kernel would survive.
 */
#include <linux/kernel.h>
#include <linux/time64.h>

#include "harness/workload.h"

/* How long one operation may wait with the scheduler shut out: far below a lockup. */
#define BLOCKED_NS (400 * NSEC_PER_MSEC)
#define STOPPED_CLOCK_PAUSE_NS (100 * NSEC_PER_USEC)

/* Whether the thread may schedule or end here. @wait is the algorithm's, if it is in one. */
bool locklab_may_leave(const struct locklab_worker *worker, const struct locklab_site *wait)
{
	const struct locklab_run *run = worker->run;

	if (!locklab_may_schedule())
		return false;
	for (int i = 0; run->opaque && wait && i < LOCKLAB_TRUSTED_WAITS; i++)
		if (READ_ONCE(run->trusted[i]) == wait)
			return true;
	return !run->opaque;
}

static bool trust(struct locklab_run *run, const struct locklab_site *wait)
{
	for (int i = 0; i < LOCKLAB_TRUSTED_WAITS; i++) {
		const struct locklab_site *other = cmpxchg(&run->trusted[i], NULL, wait);

		if (!other || other == wait)
			return true;
	}
	return false;
}

/* The time since the last look. If the clock has stopped, a pause makes some that is known. */
static u64 time_passed(struct locklab_worker *worker)
{
	u64 before_ns = worker->looked_ns, now_ns = locklab_now_ns();

	WRITE_ONCE(worker->looked_ns, now_ns);
	if (now_ns > before_ns)
		return now_ns - before_ns;
	locklab_pause_ns(STOPPED_CLOCK_PAUSE_NS);
	return STOPPED_CLOCK_PAUSE_NS;
}

/* A look at the run from where the thread may not leave. It ends here only as a last resort. */
void locklab_pace_blocked(struct locklab_worker *worker, const struct locklab_site *wait)
{
	worker->blocked_ns += time_passed(worker);
	if (!worker->blocked_polls++ || worker->blocked_in != worker->thread.operations) {
		worker->blocked_polls = 1;
		worker->blocked_in = worker->thread.operations;
		worker->blocked_ns = 0;
	}
	if (worker->blocked_polls <= LOCKLAB_GRACE_POLLS || worker->blocked_ns <= BLOCKED_NS)
		return;
	/* If it only might be blocked, it gets as long again to come to a wait. */
	if (locklab_may_schedule() &&
	    ((wait && trust(worker->run, wait)) || worker->blocked_ns <= 2 * BLOCKED_NS))
		return;
	locklab_run_stop(worker->run, LOCKLAB_CPU_BLOCKED);
	locklab_exit(worker);
}

/* Between two operations, the algorithm must have given back what it took. */
void locklab_expect_unblocked(struct locklab_worker *worker)
{
	if (locklab_may_schedule())
		return;
	locklab_run_stop(worker->run, LOCKLAB_LEFT_BLOCKED);
	locklab_exit(worker);
}
