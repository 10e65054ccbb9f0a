// SPDX-License-Identifier: GPL-2.0
/*
 * Cenci and Ardenghi's group lock, section 3 of their paper, repaired. Groups
 * climb a tree of Peterson matches, and the winner lets its members in. A group
 * does not know who its opponent is, so it looks at every group on the other side.
 *
 * Repairs: the admission in members.h, and has_opponents().
 */
#include "groups/bracket.h"
#include "groups/members.h"

struct group_tournament {
	struct bracket bracket;
	u8 flag[LOCKLAB_MAX_GROUPS]; /* the level that a group has reached */
	u8 turn[MAX_LEVELS + 1][LOCKLAB_MAX_GROUPS / 2]; /* the side that came last, and waits */
	struct members members;
};

static void group_tournament_init(void *state, const struct locklab_setup *setup)
{
	struct group_tournament *lock = state;

	bracket_init(&lock->bracket, setup->groups);
}

static bool group_tournament_wins(struct group_tournament *lock, int i, int k)
{
	for (int j = first_opponent(i, k); j < opponents_end(&lock->bracket, i, k); j++)
		if (READ_ONCE(lock->flag[j]) >= k)
			return READ_ONCE(lock->turn[k][comp(i, k)]) != role(i, k);
	return true;
}

static void group_tournament_play(struct group_tournament *lock, int i, int k)
{
	/* An opponent higher up may pass on this in place of the 0, so it too follows the stays. */
	smp_store_release(&lock->flag[i], k);
	/* Flag before turn, or an opponent that writes turn later could miss the flag. */
	smp_mb();
	WRITE_ONCE(lock->turn[k][comp(i, k)], role(i, k));
	/* Both stores before the loads, or each side could miss the other. */
	smp_mb();
	while (!group_tournament_wins(lock, i, k))
		cpu_relax();
}

/* One turn of group @i. */
static void group_tournament_helper(void *state, int i, int n)
{
	struct group_tournament *lock = state;
	int leader = await_leader(&lock->members, n, i);

	for (int k = 1; k <= lock->bracket.levels; k++)
		if (has_opponents(&lock->bracket, i, k))
			group_tournament_play(lock, i, k);
	hold_turn(&lock->members, n, i, leader);
	/* The members' stays come before the next group's. */
	smp_store_release(&lock->flag[i], 0);
}

static void group_tournament_join(struct group_tournament *lock, int me, int n, int group)
{
	member_join(&lock->members, me, group);
}

static void group_tournament_leave(struct group_tournament *lock, int me, int n, int group)
{
	member_leave(&lock->members, me, group);
}

LOCKLAB_GROUP_LOCK(group_tournament) = {
	.summary = "groups play a tournament, and the winner's members enter together",
	.origin = "Cenci and Ardenghi, section 3, repaired",
	.init = group_tournament_init,
	.helper = group_tournament_helper,
	.claims = LOCKLAB_FAIR,
};
