// SPDX-License-Identifier: GPL-2.0
/*
 * The CLH queue lock: swap your node into the tail, and spin on the node that
 * was there. Your successor may still be reading your node when you come back,
 * so you leave it behind and take your predecessor's. Unlocking never waits.
 */
#include <locklab/algorithm.h>

struct clh_node {
	bool busy;
} ____cacheline_aligned;

struct clh_thread {
	struct clh_node node; /* the one that it brings; they change hands */
	struct clh_node *mine;
	struct clh_node *prev;
};

struct clh {
	struct clh_node *tail;
	struct clh_node first;
	struct clh_thread thread[];
};

static void clh_init(void *state, const struct locklab_setup *setup)
{
	struct clh *l = state;

	l->tail = &l->first;
	for (int i = 0; i < setup->threads; i++)
		l->thread[i].mine = &l->thread[i].node;
}

static void clh_lock(struct clh *l, int me, int n)
{
	struct clh_thread *self = &l->thread[me];

	WRITE_ONCE(self->mine->busy, true);
	/* Release: or our successor, by its address dependency, could find the node not busy. */
	self->prev = xchg_release(&l->tail, self->mine);
	locklab_doorway();
	/* Acquire: or the critical section could read before the last owner's writes. */
	smp_cond_load_acquire(&self->prev->busy, !VAL);
}

static void clh_unlock(struct clh *l, int me, int n)
{
	struct clh_thread *self = &l->thread[me];

	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&self->mine->busy, false);
	self->mine = self->prev;
}

LOCKLAB_LOCK(clh) = {
	.summary = "Queue up by swapping the tail, and spin on your predecessor's node",
	.origin = "Craig, 1993; Magnusson, Landin and Hagersten, 1994",
	.family = LOCKLAB_QUEUES,
	.per_thread = sizeof(struct clh_thread),
	.init = clh_init,
	.claims = LOCKLAB_IN_ORDER,
	.max_overtakes = locklab_once_each,
};
