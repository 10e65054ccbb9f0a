// SPDX-License-Identifier: GPL-2.0
/*
 * The bakery without its "choosing" flags. A thread holds number 1 while it
 * chooses; real numbers start at 2, so everyone waits for it to finish. As in
 * bakery, 64 bits keep the numbers from wrapping.
 */
#include <locklab/algorithm.h>

enum { IDLE, CHOOSING };

struct bakery_andrews {
	DECLARE_FLEX_ARRAY(u64, number);
};

static void bakery_andrews_lock(struct bakery_andrews *l, int me, int n)
{
	u64 mine = 0;

	WRITE_ONCE(l->number[me], CHOOSING);
	/* CHOOSING before the loads: or we could miss a number whose owner misses us. */
	smp_mb();
	for (int i = 0; i < n; i++) {
		u64 theirs = READ_ONCE(l->number[i]);

		mine = max(mine, theirs + 1);
	}
	WRITE_ONCE(l->number[me], mine);
	/* Our number before the loads: or we could miss a chooser that misses it. */
	smp_mb();
	locklab_doorway();

	for (int i = 0; i < n; i++) {
		if (i == me)
			continue;
		/* Acquire: or the critical section could read before the last owner's writes. */
		smp_cond_load_acquire(&l->number[i],
				      VAL == IDLE || mine < VAL || (VAL == mine && i > me));
	}
}

static void bakery_andrews_unlock(struct bakery_andrews *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->number[me], IDLE);
}

LOCKLAB_LOCK(bakery_andrews) = {
	.summary = "The bakery with number 1 standing for \"choosing\"",
	.origin = "Andrews, 1991",
	.family = LOCKLAB_SCANS,
	.per_thread = sizeof(u64),
	.claims = LOCKLAB_IN_ORDER,
	.max_overtakes = locklab_once_each,
};
