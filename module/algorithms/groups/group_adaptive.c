// SPDX-License-Identifier: GPL-2.0
/*
 * Cenci and Ardenghi's adaptive group lock, scheme 5 of their paper, repaired.
 * Each match records its winner, so that a group looks at its one real opponent
 * and not at every group on the other side.
 *
 * Repairs: those of group_tournament, and the order in which a group steps down.
 */
#include <linux/string.h>

#include "groups/bracket.h"
#include "groups/members.h"

struct group_adaptive {
	struct bracket bracket;
	s8 winner[MAX_LEVELS][LOCKLAB_MAX_GROUPS]; /* ganad; level 0 stands for flag */
	u8 turn[MAX_LEVELS + 1][LOCKLAB_MAX_GROUPS / 2]; /* the side that came last, and waits */
	struct members members;
};

static void group_adaptive_init(void *state, const struct locklab_setup *setup)
{
	struct group_adaptive *lock = state;

	bracket_init(&lock->bracket, setup->groups);
	memset(lock->winner, NOBODY, sizeof(lock->winner));
}

static void group_adaptive_play(struct group_adaptive *lock, int i, int k)
{
	s8 *opponent = &lock->winner[k - 1][other_side(i, k)];
	u8 *turn = &lock->turn[k][comp(i, k)];

	/* The last winner's NOBODY cannot land on top: this depends on the loads that won below. */
	WRITE_ONCE(lock->winner[k - 1][comp(i, k - 1)], i);
	/* Winner before turn, or an opponent that writes turn later could miss this group. */
	smp_mb();
	WRITE_ONCE(*turn, role(i, k));
	/* Both stores before the loads, or each side could miss the other. */
	smp_mb();
	while (READ_ONCE(*opponent) != NOBODY && READ_ONCE(*turn) == role(i, k))
		cpu_relax();
}

static void group_adaptive_step_down(struct group_adaptive *lock, int i, int k)
{
	/* After the members' stays, and after stepping down from the level above. */
	smp_store_release(&lock->winner[k - 1][comp(i, k - 1)], NOBODY);
}

/* One turn of group @i. */
static void group_adaptive_helper(void *state, int i, int n)
{
	struct group_adaptive *lock = state;
	int leader = await_leader(&lock->members, n, i);

	for (int k = 1; k <= lock->bracket.levels; k++)
		if (has_opponents(&lock->bracket, i, k))
			group_adaptive_play(lock, i, k);
	hold_turn(&lock->members, n, i, leader);
	/* From the top. From the bottom, it would erase the wins of a group that follows it. */
	for (int k = lock->bracket.levels; k >= 1; k--)
		if (has_opponents(&lock->bracket, i, k))
			group_adaptive_step_down(lock, i, k);
}

static void group_adaptive_join(struct group_adaptive *lock, int me, int n, int group)
{
	member_join(&lock->members, me, group);
}

static void group_adaptive_leave(struct group_adaptive *lock, int me, int n, int group)
{
	member_leave(&lock->members, me, group);
}

LOCKLAB_GROUP_LOCK(group_adaptive) = {
	.summary = "a tournament of groups in which each looks only at its real opponent",
	.origin = "Cenci and Ardenghi, scheme 5, repaired",
	.init = group_adaptive_init,
	.helper = group_adaptive_helper,
	.claims = LOCKLAB_FAIR,
};
