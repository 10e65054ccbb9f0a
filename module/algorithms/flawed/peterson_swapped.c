// SPDX-License-Identifier: GPL-2.0
/*
 * Peterson's lock with its two stores in the other order. Between them the other
 * thread can volunteer, see no flag and enter; we are then not the victim.
 */
#include <locklab/algorithm.h>

struct peterson_swapped {
	bool wants[2];
	int victim;
};

static void peterson_swapped_lock(struct peterson_swapped *l, int me, int n)
{
	int other = 1 - me;

	/* FLAW: it volunteers before its flag is up. */
	smp_store_release(&l->victim, me);
	/* victim before wants, as listed, so that their order is the only flaw. */
	smp_mb();
	WRITE_ONCE(l->wants[me], true);
	/* wants before the loads: or each could read the past, and both enter. */
	smp_mb();
	locklab_doorway();

	/* Acquire both: either may be the load that ends the other's critical section. */
	while (smp_load_acquire(&l->wants[other]) && smp_load_acquire(&l->victim) == me)
		cpu_relax();
}

static void peterson_swapped_unlock(struct peterson_swapped *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->wants[me], false);
}

LOCKLAB_LOCK(peterson_swapped) = {
	.summary = "Peterson's lock that volunteers before it raises its flag: both enter",
	.origin = "A textbook exercise on Peterson, 1981",
	.only_threads = 2,
	.instead = "filter or tournament_peterson",
	.claims = LOCKLAB_PROGRESS,
	.flaw = LOCKLAB_UNSAFE,
};
