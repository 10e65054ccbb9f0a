// SPDX-License-Identifier: GPL-2.0
/*
 * A tree of Peterson's locks: win each match from your leaf up to the root.
 * Release them root first, or a thread from your own subtree could come up and
 * play on the side that you still hold. Nobody starves, but a thread that is slow
 * between two matches can be overtaken any number of times.
 */
#include "locks/peterson.c"
#include "locks/tournament.h"

struct tournament_peterson_node {
	struct peterson match;
} ____cacheline_aligned;

struct tournament_peterson {
	DECLARE_FLEX_ARRAY(struct tournament_peterson_node, node);
};

static void tournament_peterson_lock(struct tournament_peterson *l, int me, int n)
{
	for (int round = 0; round < tournament_rounds(me, n); round++)
		peterson_lock(&l->node[tournament_node(me, n, round)].match,
			      tournament_side(me, n, round), 2);
}

static void tournament_peterson_unlock(struct tournament_peterson *l, int me, int n)
{
	for (int round = tournament_rounds(me, n) - 1; round >= 0; round--)
		peterson_unlock(&l->node[tournament_node(me, n, round)].match,
				tournament_side(me, n, round), 2);
}

LOCKLAB_LOCK(tournament_peterson) = {
	.summary = "Win Peterson's lock at each node from your leaf to the root",
	.origin = "Peterson and Fischer, 1977, with Peterson's lock of 1981",
	.family = LOCKLAB_TREES,
	.per_thread = sizeof(struct tournament_peterson_node),
	.claims = LOCKLAB_FAIR,
};
