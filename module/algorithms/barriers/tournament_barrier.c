// SPDX-License-Identifier: GPL-2.0
/*
 * A tournament whose results are fixed: at distance 1, 2, 4 and so on the higher
 * thread loses, tells the winner and waits. Thread 0 is the champion, and each
 * thread, once woken, wakes those that it beat. Flags flip with each episode.
 */
#include <locklab/algorithm.h>

struct tournament_barrier_thread {
	bool arrived; /* these two belong to the one match that it loses */
	bool proceed;
	int sense ____cacheline_aligned; /* in a byte it would take twice the time */
};

struct tournament_barrier {
	DECLARE_FLEX_ARRAY(struct tournament_barrier_thread, thread);
};

static void tournament_barrier_wait(struct tournament_barrier *b, int me, int n)
{
	struct tournament_barrier_thread *self = &b->thread[me];
	int sense = self->sense ^ 1;
	int distance;

	self->sense = sense;
	/* Acquire: or the loser's writes would not be ours to pass on. */
	for (distance = 1; !(me & distance) && me + distance < n; distance *= 2)
		smp_cond_load_acquire(&b->thread[me + distance].arrived, VAL == sense);
	if (me) {
		/* Release: or the winner could miss our writes, and our losers'. */
		smp_store_release(&self->arrived, sense);
		/* Acquire: or we could miss what the others wrote before they arrived. */
		smp_cond_load_acquire(&self->proceed, VAL == sense);
	}
	while (distance /= 2) {
		/* Release: or the loser could miss what the others wrote. */
		smp_store_release(&b->thread[me + distance].proceed, sense);
	}
}

LOCKLAB_BARRIER(tournament_barrier) = {
	.summary = "Fixed winners collect the arrivals, then wake the threads that they beat",
	.origin = "Hensgen, Finkel and Manber, 1988; Mellor-Crummey and Scott, 1991",
	.family = LOCKLAB_TREES,
	.per_thread = sizeof(struct tournament_barrier_thread),
	.claims = LOCKLAB_SOUND,
};
