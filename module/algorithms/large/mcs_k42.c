// SPDX-License-Identifier: GPL-2.0
/*
 * MCS without a node for each thread. A waiter's node is on its stack, and lasts
 * only while it waits. Once in, it moves its link to the lock's own node.
 */
#include <locklab/algorithm.h>

struct k42_node {
	struct k42_node *next;
	bool granted;
};

struct mcs_k42 {
	struct k42_node *tail;
	struct k42_node owner;
};

static bool k42_wait_behind(struct mcs_k42 *l, struct k42_node *prev)
{
	struct k42_node node = {}, *next;

	/* Release: or the zeroes above could undo a neighbour's store. */
	if (cmpxchg_release(&l->tail, prev, &node) != prev)
		return false;
	/* Release: or the predecessor's grant could come before our zeroes. */
	smp_store_release(&prev->next, &node);
	/* Acquire: or the critical section could read before the last owner's writes. */
	smp_cond_load_acquire(&node.granted, VAL);

	WRITE_ONCE(l->owner.next, NULL);
	/* Release: or that NULL could undo the link of the next thread to come. */
	if (cmpxchg_release(&l->tail, &node, &l->owner) == &node)
		return true;
	/* Acquire: or we could reuse our stack before the successor's store to it. */
	next = smp_cond_load_acquire(&node.next, VAL);
	WRITE_ONCE(l->owner.next, next);
	return true;
}

static void mcs_k42_lock(struct mcs_k42 *l, int me, int n)
{
	for (;;) {
		/* Acquire: or the critical section could read before the last owner's writes. */
		struct k42_node *prev = cmpxchg_acquire(&l->tail, NULL, &l->owner);

		if (!prev || k42_wait_behind(l, prev))
			return;
		cpu_relax();
	}
}

static void mcs_k42_unlock(struct mcs_k42 *l, int me, int n)
{
	struct k42_node *next = READ_ONCE(l->owner.next);

	/* Release: or the next owner could miss the critical section's writes. */
	if (!next && cmpxchg_release(&l->tail, &l->owner, NULL) == &l->owner)
		return;
	next = next ?: smp_cond_load_relaxed(&l->owner.next, VAL);
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&next->granted, true);
}

LOCKLAB_LOCK(mcs_k42) = {
	.summary = "MCS with each waiter's node on its stack, so that a caller needs none",
	.origin = "Auslander, Edelsohn, Krieger, Rosenburg and Wisniewski, for K42",
	.family = LOCKLAB_QUEUES,
	.claims = LOCKLAB_SOUND,
};
