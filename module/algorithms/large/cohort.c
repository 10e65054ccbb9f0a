// SPDX-License-Identifier: GPL-2.0
/*
 * Lock cohorting: an MCS queue for each NUMA node, whose head takes a global ticket
 * lock. That is passed down the queue for n turns, so the data stays on the node.
 */
#include "locks/ticket.c"

/* @turn is 0 while it waits, and then its place in the cohort. The first takes the global lock. */
struct cohort_waiter {
	struct cohort_waiter *next;
	u16 turn;
} ____cacheline_aligned;

struct cohort {
	struct ticket global;
	struct {
		struct cohort_waiter *tail;
	} ____cacheline_aligned local[LOCKLAB_NUMA_NODES];
	struct cohort_waiter waiter[];
};

static void cohort_lock(struct cohort *l, int me, int n)
{
	struct cohort_waiter *self = &l->waiter[me], *prev;

	WRITE_ONCE(self->next, NULL);
	WRITE_ONCE(self->turn, 0);
	/* Fully ordered: the stores above must not undo a neighbour's. */
	prev = xchg(&l->local[locklab_node()].tail, self);
	locklab_doorway();
	if (prev)
		WRITE_ONCE(prev->next, self);
	else
		WRITE_ONCE(self->turn, 1);
	/* Acquire: or the critical section could read before the last owner's writes. */
	if (smp_cond_load_acquire(&self->turn, VAL) == 1)
		ticket_lock(&l->global, me, n);
}

static void cohort_unlock(struct cohort *l, int me, int n)
{
	struct cohort_waiter *self = &l->waiter[me], *next = READ_ONCE(self->next);
	u16 turn = READ_ONCE(self->turn);

	if (next && turn < n) {
		/* Release: or the next owner could miss the critical section's writes. */
		smp_store_release(&next->turn, turn + 1);
		return;
	}
	ticket_unlock(&l->global, me, n);
	if (!next && cmpxchg_relaxed(&l->local[locklab_node()].tail, self, NULL) == self)
		return;
	WRITE_ONCE(smp_cond_load_relaxed(&self->next, VAL)->turn, 1);
}

LOCKLAB_LOCK(cohort) = {
	.summary = "A queue on each NUMA node, which keeps a global ticket lock for n turns",
	.origin = "Dice, Marathe and Shavit, 2012",
	.family = LOCKLAB_NUMA,
	.per_thread = sizeof(struct cohort_waiter),
	.claims = LOCKLAB_FAIR,
};
