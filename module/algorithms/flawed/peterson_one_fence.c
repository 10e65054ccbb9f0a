// SPDX-License-Identifier: GPL-2.0
/*
 * Peterson's lock with the one barrier that x86 needs. A weaker machine may also
 * reorder the two stores, which makes it peterson_swapped. No run on x86 can
 * show that; the checker's weak model does.
 */
#include <locklab/algorithm.h>

struct peterson_one_fence {
	bool wants[2];
	int victim;
};

static void peterson_one_fence_lock(struct peterson_one_fence *l, int me, int n)
{
	int other = 1 - me;

	WRITE_ONCE(l->wants[me], true);
	/* FLAW: no smp_mb() keeps these two stores in order. */
	WRITE_ONCE(l->victim, me);
	/* Both stores before the loads: or each could read the past, and both enter. */
	smp_mb();
	locklab_doorway();

	/* Acquire both: either may be the load that ends the other's critical section. */
	while (smp_load_acquire(&l->wants[other]) && smp_load_acquire(&l->victim) == me)
		cpu_relax();
}

static void peterson_one_fence_unlock(struct peterson_one_fence *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->wants[me], false);
}

LOCKLAB_LOCK(peterson_one_fence) = {
	.summary = "Peterson's lock with one barrier, after both stores: they may swap",
	.origin = "Peterson, 1981, as ported to x86",
	.only_threads = 2,
	.instead = "filter or tournament_peterson",
	.flaw = LOCKLAB_UNSAFE,
	.flaw_model = LOCKLAB_WEAK,
};
