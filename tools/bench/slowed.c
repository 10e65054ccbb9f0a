// SPDX-License-Identifier: GPL-2.0
/* A ticket lock that is taken six times for five operations, if EXTRA_TURNS is 1. */
#include "locks/ticket.c"

#define EXTRA_TURNS 1

struct slowed_thread {
	unsigned int turn;
} ____cacheline_aligned;

struct slowed {
	struct ticket lock;
	struct slowed_thread thread[];
};

static void slowed_lock(struct slowed *l, int me, int n)
{
	if (++l->thread[me].turn == 5) {
		l->thread[me].turn = 0;
		for (int i = 0; i < EXTRA_TURNS; i++) {
			ticket_lock(&l->lock, me, n);
			ticket_unlock(&l->lock, me, n);
		}
	}
	ticket_lock(&l->lock, me, n);
}

static void slowed_unlock(struct slowed *l, int me, int n)
{
	ticket_unlock(&l->lock, me, n);
}

LOCKLAB_LOCK(slowed) = {
	.summary = "A ticket lock with a fifth more work",
	.per_thread = sizeof(struct slowed_thread),
	.claims = LOCKLAB_SOUND,
};
