// SPDX-License-Identifier: GPL-2.0
/*
 * Hierarchical MCS: a queue for each NUMA node, and a queue of the nodes. The lock is
 * passed down a node's queue for n turns, before that node goes to the back.
 */
#include <locklab/algorithm.h>

/* @turn is 0 while it waits, and then its place in the row. The first goes on to the root. */
struct hmcs_waiter {
	struct hmcs_waiter *next;
	u16 turn;
} ____cacheline_aligned;

struct hmcs_node {
	struct hmcs_waiter *tail;
	struct hmcs_waiter delegate;
};

struct hmcs {
	struct hmcs_waiter *root;
	struct hmcs_node node[LOCKLAB_NUMA_NODES];
	struct hmcs_waiter waiter[];
};

static u16 hmcs_join(struct hmcs_waiter **tail, struct hmcs_waiter *self)
{
	struct hmcs_waiter *prev;

	WRITE_ONCE(self->next, NULL);
	WRITE_ONCE(self->turn, 0);
	/* Fully ordered, as in mcs. */
	prev = xchg(tail, self);
	locklab_doorway();
	if (prev)
		WRITE_ONCE(prev->next, self);
	else
		WRITE_ONCE(self->turn, 1);
	/* Acquire: or the critical section could read before the last owner's writes. */
	return smp_cond_load_acquire(&self->turn, VAL);
}

static void hmcs_leave(struct hmcs_waiter **tail, struct hmcs_waiter *self, u16 next_turn)
{
	/* Release: or the next owner could miss the critical section's writes. */
	if (!READ_ONCE(self->next) && cmpxchg_release(tail, self, NULL) == self)
		return;
	/* Release, likewise. */
	smp_store_release(&smp_cond_load_relaxed(&self->next, VAL)->turn, next_turn);
}

static void hmcs_lock(struct hmcs *l, int me, int n)
{
	struct hmcs_node *node = &l->node[locklab_node()];

	if (hmcs_join(&node->tail, &l->waiter[me]) == 1)
		hmcs_join(&l->root, &node->delegate);
}

static void hmcs_unlock(struct hmcs *l, int me, int n)
{
	struct hmcs_node *node = &l->node[locklab_node()];
	struct hmcs_waiter *self = &l->waiter[me];
	u16 turn = READ_ONCE(self->turn);

	if (turn == n || !READ_ONCE(self->next)) {
		hmcs_leave(&l->root, &node->delegate, 1);
		turn = 0;
	}
	hmcs_leave(&node->tail, self, turn + 1);
}

LOCKLAB_LOCK(hmcs) = {
	.summary = "An MCS queue of NUMA nodes, each with a queue that it serves for n turns",
	.origin = "Chabbi, Fagan and Mellor-Crummey, 2015",
	.family = LOCKLAB_NUMA,
	.per_thread = sizeof(struct hmcs_waiter),
	.claims = LOCKLAB_FAIR,
};
