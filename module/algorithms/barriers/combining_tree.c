// SPDX-License-Identifier: GPL-2.0
/*
 * Each worker is the coordinator of two others. Arrivals combine on their way
 * up a binary tree, and the root's "proceed" spreads down it: no extra thread,
 * and time logarithmic in n. Whoever waits for a flag clears it.
 */
#include <locklab/algorithm.h>

struct combining_tree_node {
	bool arrived;
	bool proceed;
} ____cacheline_aligned;

struct combining_tree {
	DECLARE_FLEX_ARRAY(struct combining_tree_node, node);
};

static void combining_tree_raise(bool *flag)
{
	/* Release: or the waiter could miss our writes, and those that we pass on. */
	smp_store_release(flag, true);
}

static void combining_tree_take(bool *flag)
{
	/* Acquire: or we could miss the writes that the flag stands for. */
	smp_cond_load_acquire(flag, VAL);
	WRITE_ONCE(*flag, false);
}

static void combining_tree_wait(struct combining_tree *b, int me, int n)
{
	int first = 2 * me + 1, end = min(first + 2, n);

	for (int child = first; child < end; child++)
		combining_tree_take(&b->node[child].arrived);
	if (me) {
		combining_tree_raise(&b->node[me].arrived);
		combining_tree_take(&b->node[me].proceed);
	}
	for (int child = first; child < end; child++)
		combining_tree_raise(&b->node[child].proceed);
}

LOCKLAB_BARRIER(combining_tree) = {
	.summary = "Arrivals combine up a binary tree, and the release spreads down it",
	.origin = "Andrews, 1991, after Yew, Tzeng and Lawrie, 1987",
	.family = LOCKLAB_TREES,
	.per_thread = sizeof(struct combining_tree_node),
	.claims = LOCKLAB_SOUND,
};
