// SPDX-License-Identifier: GPL-2.0
/*
 * Test-and-set: write "held" and see what was there, until it was "free".
 * Every attempt is a write, so the waiters keep pulling the cache line away
 * from the owner, and nothing decides whose attempt comes next.
 */
#include <locklab/algorithm.h>

struct tas {
	int held;
};

static void tas_lock(struct tas *l, int me, int n)
{
	/* Acquire: or the critical section could read before the last owner's writes. */
	while (xchg_acquire(&l->held, true))
		cpu_relax();
}

static void tas_unlock(struct tas *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->held, false);
}

LOCKLAB_LOCK(tas) = {
	.summary = "Swap in \"held\" until the old value is \"free\"",
	.origin = "IBM System/360, 1964",
	.family = LOCKLAB_ONE_WORD,
	.claims = LOCKLAB_SOUND,
};
