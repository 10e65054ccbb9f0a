// SPDX-License-Identifier: GPL-2.0
/*
 * The first step towards Dekker's lock: take turns. Never do both enter, but a
 * thread that stays away keeps the other out of a lock that is free.
 */
#include <locklab/algorithm.h>

struct alternation {
	int turn;
};

static void alternation_lock(struct alternation *l, int me, int n)
{
	/* FLAW: it waits for the turn even if the other does not want it. */
	smp_cond_load_acquire(&l->turn, VAL == me);
}

static void alternation_unlock(struct alternation *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->turn, 1 - me);
}

LOCKLAB_LOCK(alternation) = {
	.summary = "Take strict turns: a thread that stays away blocks the other",
	.origin = "Dijkstra, 1965: the first step towards Dekker's lock",
	.only_threads = 2,
	.instead = "ticket",
	.claims = LOCKLAB_SAFE,
	.flaw = LOCKLAB_NEEDLESS_DELAY,
};
