// SPDX-License-Identifier: GPL-2.0
/*
 * Peterson's lock with one writer for each variable. The victim is split in two
 * bits: it is thread 0 if they are equal and thread 1 if not, so either thread
 * can volunteer by writing only its own.
 */
#include <locklab/algorithm.h>

struct kessels {
	bool wants[2];
	u8 turn[2];
};

static void kessels_lock(struct kessels *l, int me, int n)
{
	int other = 1 - me;
	u8 theirs;

	WRITE_ONCE(l->wants[me], true);
	/* wants before the load of turn: or the other could change it, yet see no flag. */
	smp_mb();
	theirs = READ_ONCE(l->turn[other]);
	WRITE_ONCE(l->turn[me], theirs ^ me);
	/* turn before the loads: or each could read the past, and both enter. */
	smp_mb();
	locklab_doorway();

	/* Acquire both: either may be the load that ends the other's critical section. */
	while (smp_load_acquire(&l->wants[other]) && smp_load_acquire(&l->turn[other]) == theirs)
		cpu_relax();
}

static void kessels_unlock(struct kessels *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->wants[me], false);
}

LOCKLAB_LOCK(kessels) = {
	.summary = "Peterson's lock with a single writer for each variable",
	.origin = "Kessels, 1982",
	.family = LOCKLAB_FOR_TWO,
	.only_threads = 2,
	.instead = "tournament_kessels",
	.claims = LOCKLAB_IN_ORDER,
	.max_overtakes = locklab_once_each,
};
