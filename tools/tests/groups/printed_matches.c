// SPDX-License-Identifier: GPL-2.0
/* Scheme 6's matches as printed, with the repaired admission: any fault is the matches' own. */
#include "groups/group_local_spin_published.c"
#include "groups/members.h"

struct printed_matches {
	struct members members;
	struct group_local_spin_published tree;
};

static void printed_matches_init(void *state, const struct locklab_setup *setup)
{
	struct printed_matches *lock = state;

	group_local_spin_published_init(&lock->tree, setup);
}

static void printed_matches_helper(void *state, int i, int n)
{
	struct printed_matches *lock = state;
	int leader = await_leader(&lock->members, n, i);

	group_local_spin_published_climb(&lock->tree, i);
	hold_turn(&lock->members, n, i, leader);
	group_local_spin_published_descend(&lock->tree, i);
}

static void printed_matches_join(struct printed_matches *lock, int me, int n, int group)
{
	member_join(&lock->members, me, group);
}

static void printed_matches_leave(struct printed_matches *lock, int me, int n, int group)
{
	member_leave(&lock->members, me, group);
}

LOCKLAB_GROUP_LOCK(printed_matches) = {
	.init = printed_matches_init,
	.helper = printed_matches_helper,
};
