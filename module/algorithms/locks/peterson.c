// SPDX-License-Identifier: GPL-2.0
/*
 * Peterson's tie-breaker for two threads: say that you want the lock, then
 * volunteer to wait. If both want it, the last to volunteer is the victim.
 */
#include <locklab/algorithm.h>

struct peterson {
	bool wants[2];
	int victim;
};

static void peterson_lock(struct peterson *l, int me, int n)
{
	int other = 1 - me;

	WRITE_ONCE(l->wants[me], true);
	/* wants before victim: or the other could volunteer after us, yet see no flag. */
	smp_mb();
	WRITE_ONCE(l->victim, me);
	/* victim before the loads: or each could read the past, and both enter. */
	smp_mb();
	locklab_doorway();

	/* Acquire both: either may be the load that ends the other's critical section. */
	while (smp_load_acquire(&l->wants[other]) && smp_load_acquire(&l->victim) == me)
		cpu_relax();
}

static void peterson_unlock(struct peterson *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->wants[me], false);
}

LOCKLAB_LOCK(peterson) = {
	.summary = "Raise a flag and volunteer to wait; the last volunteer does",
	.origin = "Peterson, 1981",
	.family = LOCKLAB_FOR_TWO,
	.only_threads = 2,
	.instead = "filter or tournament_peterson",
	.claims = LOCKLAB_IN_ORDER,
	.max_overtakes = locklab_once_each,
};
