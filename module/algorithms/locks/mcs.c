// SPDX-License-Identifier: GPL-2.0
/*
 * The MCS queue lock: append your node to a list, and spin on that node alone
 * until your predecessor hands the lock over. A hand-over touches one waiter's
 * cache line, however many wait.
 */
#include <locklab/algorithm.h>

struct mcs_node {
	struct mcs_node *next;
	bool granted; /* on that line: one of its own would be one more to move */
} ____cacheline_aligned;

struct mcs {
	struct mcs_node *tail;
	struct mcs_node node[];
};

static void mcs_lock(struct mcs *l, int me, int n)
{
	struct mcs_node *node = &l->node[me], *prev;

	WRITE_ONCE(node->next, NULL);
	WRITE_ONCE(node->granted, false);
	/*
	 * Fully ordered: the stores above must not undo a neighbour's, and with
	 * an empty queue this is what acquires the last owner's writes.
	 */
	prev = xchg(&l->tail, node);
	locklab_doorway();
	if (!prev)
		return;

	WRITE_ONCE(prev->next, node);
	/* Acquire: or the critical section could read before the last owner's writes. */
	smp_cond_load_acquire(&node->granted, VAL);
}

static void mcs_unlock(struct mcs *l, int me, int n)
{
	struct mcs_node *node = &l->node[me], *next = READ_ONCE(node->next);

	if (!next) {
		/* Release: or the next owner could miss the critical section's writes. */
		if (cmpxchg_release(&l->tail, node, NULL) == node)
			return;
		/* A successor has taken the tail, and is about to link itself. */
		next = smp_cond_load_relaxed(&node->next, VAL);
	}
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&next->granted, true);
}

LOCKLAB_LOCK(mcs) = {
	.summary = "Queue up in a linked list, each waiter spinning on its own node",
	.origin = "Mellor-Crummey and Scott, 1991",
	.family = LOCKLAB_QUEUES,
	.per_thread = sizeof(struct mcs_node),
	.claims = LOCKLAB_IN_ORDER,
	.max_overtakes = locklab_once_each,
};
