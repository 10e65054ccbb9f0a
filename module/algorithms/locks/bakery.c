// SPDX-License-Identifier: GPL-2.0
/*
 * Lamport's bakery: a ticket lock with no dispenser. Take a number above all that
 * you see, and wait for everyone with a lower one; the thread's own number breaks
 * a tie. Numbers grow while the lock is never idle, and must not wrap: 64 bits
 * last for 584 years at one entry a nanosecond.
 */
#include <locklab/algorithm.h>

struct bakery_thread {
	bool choosing;
	u64 number; /* 0 if it is idle */
};

struct bakery {
	DECLARE_FLEX_ARRAY(struct bakery_thread, thread);
};

static void bakery_lock(struct bakery *l, int me, int n)
{
	u64 mine = 1;

	WRITE_ONCE(l->thread[me].choosing, true);
	/* choosing before the loads: or we could miss a number whose owner misses us. */
	smp_mb();
	for (int i = 0; i < n; i++) {
		u64 theirs = READ_ONCE(l->thread[i].number);

		mine = max(mine, theirs + 1);
	}
	WRITE_ONCE(l->thread[me].number, mine);
	/* Release: or another could see that we have chosen, but not our number. */
	smp_store_release(&l->thread[me].choosing, false);
	/* Our number before the loads: or we could miss a chooser that misses it. */
	smp_mb();
	locklab_doorway();

	for (int i = 0; i < n; i++) {
		if (i == me)
			continue;
		/* Acquire: or we could read its number from before it chose. */
		smp_cond_load_acquire(&l->thread[i].choosing, !VAL);
		/* Acquire: or the critical section could read before the last owner's writes. */
		smp_cond_load_acquire(&l->thread[i].number,
				      !VAL || mine < VAL || (VAL == mine && i > me));
	}
}

static void bakery_unlock(struct bakery *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->thread[me].number, 0);
}

LOCKLAB_LOCK(bakery) = {
	.summary = "Take a number above all that you see, and wait for the lower ones",
	.origin = "Lamport, 1974",
	.family = LOCKLAB_SCANS,
	.per_thread = sizeof(struct bakery_thread),
	.claims = LOCKLAB_IN_ORDER,
	.max_overtakes = locklab_once_each,
};
