// SPDX-License-Identifier: GPL-2.0
/*
 * Peterson's lock as textbooks print it, with no full barrier. It is right if
 * memory is sequentially consistent, but even x86 lets a load pass a store:
 * both flags sit in store buffers while each thread reads the other's as down.
 */
#include <locklab/algorithm.h>

struct peterson_no_fence {
	bool wants[2];
	int victim;
};

static void peterson_no_fence_lock(struct peterson_no_fence *l, int me, int n)
{
	int other = 1 - me;

	WRITE_ONCE(l->wants[me], true);
	WRITE_ONCE(l->victim, me);
	/* FLAW: no smp_mb() keeps the loads below after the stores above. */
	locklab_doorway();

	/* Acquire both: either may be the load that ends the other's critical section. */
	while (smp_load_acquire(&l->wants[other]) && smp_load_acquire(&l->victim) == me)
		cpu_relax();
}

static void peterson_no_fence_unlock(struct peterson_no_fence *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->wants[me], false);
}

LOCKLAB_LOCK(peterson_no_fence) = {
	.summary = "Peterson's lock without its barriers: a store buffer lets both in",
	.origin = "Peterson, 1981, as printed",
	.only_threads = 2,
	.instead = "filter or tournament_peterson",
	.flaw = LOCKLAB_UNSAFE,
	.flaw_model = LOCKLAB_TSO,
};
