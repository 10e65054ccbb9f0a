/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The shape of a tournament among groups. Group i is a leaf of a binary tree
 * and plays one match at each level k, from 1 up to the final.
 */
#ifndef LOCKLAB_GROUPS_BRACKET_H
#define LOCKLAB_GROUPS_BRACKET_H

#include <locklab/algorithm.h>

#define MAX_LEVELS 6 /* for LOCKLAB_MAX_GROUPS */
#define NOBODY (-1)

/* The paper's m and etapas. */
struct bracket {
	int groups;
	int levels;
};

static inline void bracket_init(struct bracket *bracket, int groups)
{
	bracket->groups = groups;
	bracket->levels = order_base_2(groups);
}

/* Which match of level @k group @i plays. At level 0 that is its leaf. */
static inline int comp(int i, int k)
{
	return i >> k;
}

/* The side that it plays on, 0 or 1. */
static inline int role(int i, int k)
{
	return comp(i, k - 1) & 1;
}

/* The match of level @k - 1 that its opponent comes from. */
static inline int other_side(int i, int k)
{
	return comp(i, k - 1) ^ 1;
}

/* Its possible opponents are the groups from this one... */
static inline int first_opponent(int i, int k)
{
	return other_side(i, k) << (k - 1);
}

/* ...up to, but not including, this one. */
static inline int opponents_end(const struct bracket *bracket, int i, int k)
{
	return min(first_opponent(i, k) + (1 << (k - 1)), bracket->groups);
}

/* Some matches are empty unless the number of groups is a power of two. */
static inline bool has_opponents(const struct bracket *bracket, int i, int k)
{
	return first_opponent(i, k) < bracket->groups;
}

#endif
