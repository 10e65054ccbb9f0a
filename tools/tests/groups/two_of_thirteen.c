// SPDX-License-Identifier: GPL-2.0
/*
 * Groups 11 and 12 of a lock for 13, presented as a lock for two groups, so that
 * the checker need not follow eleven idle helpers. They meet at level 3.
 */
#include "groups/group_tournament.c"

#define FIRST 11

struct two_of_thirteen {
	struct group_tournament all;
};

static void two_of_thirteen_init(void *state, const struct locklab_setup *setup)
{
	group_tournament_init(state, &(struct locklab_setup){ .groups = FIRST + 2 });
}

static void two_of_thirteen_helper(void *state, int i, int n)
{
	group_tournament_helper(state, FIRST + i, n);
}

static void two_of_thirteen_join(struct two_of_thirteen *lock, int me, int n, int group)
{
	group_tournament_join(&lock->all, me, n, FIRST + group);
}

static void two_of_thirteen_leave(struct two_of_thirteen *lock, int me, int n, int group)
{
	group_tournament_leave(&lock->all, me, n, FIRST + group);
}

LOCKLAB_GROUP_LOCK(two_of_thirteen) = {
	.init = two_of_thirteen_init,
	.helper = two_of_thirteen_helper,
};
