// SPDX-License-Identifier: GPL-2.0
/*
 * Kessels's lock as one listing prints it, with both threads' waits in each
 * thread. While both flags are up exactly one of the two conditions is true,
 * so nobody gets past both.
 */
#include <locklab/algorithm.h>

struct kessels_double_wait {
	bool wants[2];
	u8 turn[2];
	u8 local[2]; /* meant to be private, but the second wait reads the other's */
};

static void wait_as(struct kessels_double_wait *l, int who)
{
	bool *wants = &l->wants[1 - who];
	u8 *turn = &l->turn[1 - who], *local = &l->local[who];

	/* Acquire both: either may be the load that ends the other's critical section. */
	while (smp_load_acquire(wants) && (smp_load_acquire(turn) ^ who) == READ_ONCE(*local))
		cpu_relax();
}

static void kessels_double_wait_lock(struct kessels_double_wait *l, int me, int n)
{
	u8 local;

	WRITE_ONCE(l->wants[me], true);
	/* wants before the load of turn: or the other could change it, yet see no flag. */
	smp_mb();
	local = READ_ONCE(l->turn[1 - me]) ^ me;
	WRITE_ONCE(l->local[me], local);
	WRITE_ONCE(l->turn[me], local);
	/* turn before the loads: or each could read the past, and both enter. */
	smp_mb();
	locklab_doorway();

	wait_as(l, me);
	/* FLAW: this wait is the other thread's. */
	wait_as(l, 1 - me);
}

static void kessels_double_wait_unlock(struct kessels_double_wait *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->wants[me], false);
}

LOCKLAB_LOCK(kessels_double_wait) = {
	.summary = "Kessels's lock in which each thread runs both waits: both wait for ever",
	.origin = "A listing of Kessels, 1982",
	.only_threads = 2,
	.instead = "tournament_kessels",
	.claims = LOCKLAB_SAFE,
	.flaw = LOCKLAB_DEADLOCK,
};
