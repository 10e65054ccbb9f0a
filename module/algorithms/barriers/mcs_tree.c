// SPDX-License-Identifier: GPL-2.0
/*
 * Two trees over the same threads: arrivals go up one with four children a node,
 * and the release comes down one with two. A thread spins only on its own node,
 * and an episode takes 2n - 2 remote writes, the least possible. The paper reads
 * the four arrival bytes as one word; Linux's memory model has no mixed sizes.
 */
#include <locklab/algorithm.h>

#define FAN_IN 4
#define FAN_OUT 2

struct mcs_tree_node {
	bool arrived[FAN_IN];
	bool proceed;
	bool sense ____cacheline_aligned;
};

struct mcs_tree {
	DECLARE_FLEX_ARRAY(struct mcs_tree_node, node);
};

static void mcs_tree_wait(struct mcs_tree *b, int me, int n)
{
	struct mcs_tree_node *self = &b->node[me];
	bool sense = !self->sense;

	self->sense = sense;
	/* Acquire: or the child's writes would not be ours to pass on. */
	for (int i = 0; i < FAN_IN && FAN_IN * me + 1 + i < n; i++)
		smp_cond_load_acquire(&self->arrived[i], VAL == sense);
	if (me) {
		unsigned int rank = me - 1;

		/* Release: or the parent could miss our writes, and our children's. */
		smp_store_release(&b->node[rank / FAN_IN].arrived[rank % FAN_IN], sense);
		/* Acquire: or we could miss what the others wrote before they arrived. */
		smp_cond_load_acquire(&self->proceed, VAL == sense);
	}
	for (int i = 0; i < FAN_OUT && FAN_OUT * me + 1 + i < n; i++) {
		/* Release: or the child could miss what the others wrote. */
		smp_store_release(&b->node[FAN_OUT * me + 1 + i].proceed, sense);
	}
}

LOCKLAB_BARRIER(mcs_tree) = {
	.summary = "Arrive up a 4-ary tree and leave down a binary one, spinning locally",
	.origin = "Mellor-Crummey and Scott, 1991",
	.family = LOCKLAB_TREES,
	.per_thread = sizeof(struct mcs_tree_node),
	.claims = LOCKLAB_SOUND,
};
