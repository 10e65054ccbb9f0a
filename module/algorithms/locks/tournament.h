/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The tree of a tournament for any number of threads. The root is node 1, the
 * children of node v are 2v and 2v + 1, and thread i is leaf n + i. Each of the
 * nodes 1 to n - 1 is a match: a two-thread lock between its children's winners.
 */
#ifndef LOCKLAB_TOURNAMENT_H
#define LOCKLAB_TOURNAMENT_H

#include <locklab/algorithm.h>

/* How many matches lie between thread @me and the lock. */
static inline int tournament_rounds(int me, int n)
{
	return ilog2(n + me);
}

/* The node at which it plays in @round, counted from 0. */
static inline int tournament_node(int me, int n, int round)
{
	return (n + me) >> (round + 1);
}

/* Which of that match's two threads it is. */
static inline int tournament_side(int me, int n, int round)
{
	return ((n + me) >> round) & 1;
}

#endif
