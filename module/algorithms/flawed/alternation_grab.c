// SPDX-License-Identifier: GPL-2.0
/*
 * A tempting cure for strict alternation: take the turn instead of waiting to
 * be given it. Nobody is kept out any more, not even while the other is inside.
 */
#include <locklab/algorithm.h>

struct alternation_grab {
	int turn;
};

static void alternation_grab_lock(struct alternation_grab *l, int me, int n)
{
	/* FLAW: the other may be inside. */
	WRITE_ONCE(l->turn, me);
	/* The store before the load, so that the grab is the only flaw. */
	smp_mb();
	/* Acquire: or the critical section could read before the last owner's writes. */
	smp_cond_load_acquire(&l->turn, VAL == me);
}

static void alternation_grab_unlock(struct alternation_grab *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->turn, 1 - me);
}

LOCKLAB_LOCK(alternation_grab) = {
	.summary = "Take the turn, then wait for it: it is taken from a thread inside",
	.origin = "A variant of Dijkstra's first step, 1965",
	.only_threads = 2,
	.instead = "dijkstra",
	.flaw = LOCKLAB_UNSAFE,
};
