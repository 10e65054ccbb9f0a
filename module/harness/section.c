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

static __always_inline struct locklab_visit enter(struct locklab_worker *worker,
						  struct locklab_section *section)
{
	struct locklab_visit visit = {};

	if (worker->run->config.mode == LOCKLAB_TORTURE) {
		visit.owner = READ_ONCE(section->owner);
		WRITE_ONCE(section->owner, worker->id + 1);
	}
	visit.counter = READ_ONCE(section->counter);
	return visit;
}

static __always_inline void leave(struct locklab_worker *worker, struct locklab_section *section,
				  struct locklab_visit visit)
{
	int me = worker->id + 1, after = me;

	WRITE_ONCE(section->counter, visit.counter + 1);
	if (worker->run->config.mode == LOCKLAB_TORTURE) {
		after = READ_ONCE(section->owner);
		WRITE_ONCE(section->owner, 0);
	}
	if (visit.owner || after != me)
		locklab_fault(worker, LOCKLAB_OVERLAP, (visit.owner ?: after) - 1);
}

/* These two are for an outer lock, whose section is all that happens under it. */
struct locklab_visit locklab_enter(struct locklab_worker *worker, struct locklab_section *section)
{
	return enter(worker, section);
}

void locklab_leave(struct locklab_worker *worker, struct locklab_section *section,
		   struct locklab_visit visit)
{
	leave(worker, section, visit);
	/* The readers of a sequence lock expect equal words. */
	for (int i = 1; i < LOCKLAB_DATA_WORDS; i++)
		WRITE_ONCE(section->data[i], visit.counter + 1);
	worker->outer_updates++;
}

/* The operation is counted in here, because a thread may never get out of its unlock. */
void locklab_critical_section(struct locklab_worker *worker)
{
	struct locklab_section *section = worker->section;
	struct locklab_visit visit = enter(worker, section);

	locklab_dwell(worker);
	leave(worker, section, visit);
	locklab_add(&worker->thread.operations, 1);
}
