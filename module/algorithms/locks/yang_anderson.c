// SPDX-License-Identifier: GPL-2.0
/*
 * A tournament in which each thread spins only on a variable of its own, so that
 * an entry costs O(log n) remote accesses with loads and stores alone. A match is
 * Peterson's, but the victim is woken by its rival: once when the rival arrives,
 * to look again at who the victim is, and once when it leaves.
 */
#include "locks/tournament.h"

enum yang_anderson_news { NOTHING, RIVAL_CAME, RIVAL_LEFT };

struct yang_anderson_match {
	int player[2]; /* its number plus one; 0 if there is none */
	int victim;
} ____cacheline_aligned;

struct yang_anderson_row {
	struct yang_anderson_match match; /* at node i */
	u8 news[ilog2(LOCKLAB_MAX_THREADS)]; /* for thread i, by the depth of the match */
};

struct yang_anderson {
	DECLARE_FLEX_ARRAY(struct yang_anderson_row, row);
};

static u8 *news_for(struct yang_anderson *l, int thread, int node)
{
	return &l->row[thread].news[ilog2(node)];
}

static void yang_anderson_win(struct yang_anderson *l, int me, int node, int side)
{
	struct yang_anderson_match *match = &l->row[node].match;
	u8 *news = news_for(l, me, node);
	int rival;

	WRITE_ONCE(match->player[side], me + 1);
	/* player before victim: or a rival could volunteer after us, yet not see us. */
	smp_mb();
	WRITE_ONCE(match->victim, me);
	/* victim before news: or news meant for our last match could outlive the reset. */
	smp_mb();
	WRITE_ONCE(*news, NOTHING);
	/* The stores before the loads: or each could read the past, and both win or wait. */
	smp_mb();

	/* Acquire: or the critical section could read before the last owner's writes. */
	rival = smp_load_acquire(&match->player[1 - side]) - 1;
	/* Acquire: a new victim may be all that says that the last owner has left. */
	if (rival < 0 || smp_load_acquire(&match->victim) != me)
		return;

	if (READ_ONCE(*news_for(l, rival, node)) == NOTHING)
		WRITE_ONCE(*news_for(l, rival, node), RIVAL_CAME);
	/* Acquire: or we could read victim from before the rival came. */
	smp_cond_load_acquire(news, VAL != NOTHING);
	/* Acquire both: either may be the load that ends the rival's critical section. */
	if (smp_load_acquire(&match->victim) == me)
		smp_cond_load_acquire(news, VAL == RIVAL_LEFT);
}

static void yang_anderson_leave(struct yang_anderson *l, int me, int node, int side)
{
	struct yang_anderson_match *match = &l->row[node].match;
	int rival;

	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&match->player[side], 0);
	/* player before the load of victim: or we could miss a rival that waits for us. */
	smp_mb();
	rival = READ_ONCE(match->victim);
	if (rival != me)
		WRITE_ONCE(*news_for(l, rival, node), RIVAL_LEFT);
}

static void yang_anderson_lock(struct yang_anderson *l, int me, int n)
{
	for (int round = 0; round < tournament_rounds(me, n); round++)
		yang_anderson_win(l, me, tournament_node(me, n, round),
				  tournament_side(me, n, round));
}

static void yang_anderson_unlock(struct yang_anderson *l, int me, int n)
{
	for (int round = tournament_rounds(me, n) - 1; round >= 0; round--)
		yang_anderson_leave(l, me, tournament_node(me, n, round),
				    tournament_side(me, n, round));
}

LOCKLAB_LOCK(yang_anderson) = {
	.summary = "A tournament in which each thread spins only on its own variable",
	.origin = "Yang and Anderson, 1995",
	.family = LOCKLAB_TREES,
	.per_thread = sizeof(struct yang_anderson_row),
	.claims = LOCKLAB_FAIR,
};
