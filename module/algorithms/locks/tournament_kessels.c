// SPDX-License-Identifier: GPL-2.0
/*
 * A tree of Kessels's locks: win each match from your leaf up to the root.
 * Release them root first, or a thread from your own subtree could come up and
 * play on the side that you still hold. Nobody starves, but a thread that is slow
 * between two matches can be overtaken any number of times.
 */
#include "locks/kessels.c"
#include "locks/tournament.h"

struct tournament_kessels_node {
	struct kessels match;
} ____cacheline_aligned;

struct tournament_kessels {
	DECLARE_FLEX_ARRAY(struct tournament_kessels_node, node);
};

static void tournament_kessels_lock(struct tournament_kessels *l, int me, int n)
{
	for (int round = 0; round < tournament_rounds(me, n); round++)
		kessels_lock(&l->node[tournament_node(me, n, round)].match,
			     tournament_side(me, n, round), 2);
}

static void tournament_kessels_unlock(struct tournament_kessels *l, int me, int n)
{
	for (int round = tournament_rounds(me, n) - 1; round >= 0; round--)
		kessels_unlock(&l->node[tournament_node(me, n, round)].match,
			       tournament_side(me, n, round), 2);
}

LOCKLAB_LOCK(tournament_kessels) = {
	.summary = "Win Kessels's lock at each node from your leaf to the root",
	.origin = "Kessels, 1982",
	.family = LOCKLAB_TREES,
	.per_thread = sizeof(struct tournament_kessels_node),
	.claims = LOCKLAB_FAIR,
};
