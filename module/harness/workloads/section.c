// SPDX-License-Identifier: GPL-2.0
/*
 * The critical section and its two detectors. Both use only marked accesses:
 * an atomic operation or a barrier here would supply the very ordering that a
 * broken lock lacks. Each misses some overlaps that the other catches.
 */
#include <linux/kernel.h>

#include "harness/workload.h"

/* Stay inside for the hold time, and now and then for as long as torture likes. */
void locklab_dwell(struct locklab_worker *worker)
{
	/* Not locklab_delay(), which can end the thread, whose lock may have sleepers behind it. */
	if (worker->run->config.hold_ns)
		locklab_pause_ns(worker->run->config.hold_ns);
	if (worker->phase != LOCKLAB_FREE)
		locklab_torture_inside(worker);
}

/* The operation is counted in here, because a thread may never get out of its unlock. */
void locklab_critical_section(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;
	int me = worker->id + 1, before = 0, after = me;
	bool watched = run->config.mode == LOCKLAB_TORTURE;
	u64 counter;

	if (watched) {
		before = READ_ONCE(run->owner);
		WRITE_ONCE(run->owner, me);
	}
	counter = READ_ONCE(run->counter);
	locklab_dwell(worker);
	WRITE_ONCE(run->counter, counter + 1);
	if (watched) {
		after = READ_ONCE(run->owner);
		WRITE_ONCE(run->owner, 0);
	}
	if (before || after != me)
		locklab_fault(worker, LOCKLAB_OVERLAP, (before ?: after) - 1);
	locklab_add(&worker->thread.operations, 1);
}
