// SPDX-License-Identifier: GPL-2.0
/*
 * Two neighbours share a yard, and each has a flag. When both are up, Alice
 * insists and Bob gives way. Neither deadlock nor livelock is possible, but an
 * eager Alice can keep Bob out for ever.
 */
#include <locklab/algorithm.h>

enum { ALICE, BOB };

struct alice_bob {
	bool wants[2];
};

static void alice_bob_raise_flag(struct alice_bob *l, int me)
{
	WRITE_ONCE(l->wants[me], true);
	/* Our flag before the load of theirs: or both could read "down", and enter. */
	smp_mb();
}

static void alice_bob_lock(struct alice_bob *l, int me, int n)
{
	alice_bob_raise_flag(l, me);
	/* Acquire: or the critical section could read before the last owner's writes. */
	while (smp_load_acquire(&l->wants[1 - me])) {
		if (me == BOB) {
			WRITE_ONCE(l->wants[BOB], false);
			smp_cond_load_relaxed(&l->wants[ALICE], !VAL);
			alice_bob_raise_flag(l, BOB);
		}
		cpu_relax();
	}
}

static void alice_bob_unlock(struct alice_bob *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->wants[me], false);
}

LOCKLAB_LOCK(alice_bob) = {
	.summary = "Raise a flag; if both are up, Bob always gives way",
	.origin = "Lamport's fable, in Herlihy and Shavit, 2008",
	.family = LOCKLAB_FOR_TWO,
	.only_threads = 2,
	.instead = "burns_lynch",
	.claims = LOCKLAB_SOUND,
};
