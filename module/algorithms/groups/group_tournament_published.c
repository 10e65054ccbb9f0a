// SPDX-License-Identifier: GPL-2.0
/*
 * Cenci and Ardenghi's group lock as section 3 of their paper prints it. Two
 * groups can be inside together. WRONG marks each fault, here and in
 * published.h; group_tournament is the repair.
 */
#include "groups/published.h"

struct group_tournament_published {
	struct bracket bracket;
	u8 flag[LOCKLAB_MAX_GROUPS]; /* the level that a group has reached */
	u8 turn[MAX_LEVELS + 1][LOCKLAB_MAX_GROUPS / 2]; /* the side that came last, and waits */
	struct process process[];
};

static void group_tournament_published_init(void *state, const struct locklab_setup *setup)
{
	struct group_tournament_published *lock = state;

	bracket_init(&lock->bracket, setup->groups);
}

static bool opponents_below(struct group_tournament_published *lock, int i, int k)
{
	for (int j = first_opponent(i, k); j < opponents_end(&lock->bracket, i, k); j++)
		if (sc_read(lock->flag[j]) >= k)
			return false;
	return true;
}

static void group_tournament_published_climb(struct group_tournament_published *lock, int i)
{
	for (int k = 1; k <= lock->bracket.levels; k++) {
		sc_write(lock->flag[i], k);
		sc_write(lock->turn[k][comp(i, k)], role(i, k));
		if (!must_play(&lock->bracket, i, k))
			continue;
		while (!opponents_below(lock, i, k) &&
		       sc_read(lock->turn[k][comp(i, k)]) == role(i, k))
			cpu_relax();
	}
	sc_write(lock->flag[i], lock->bracket.levels + 1);
}

/* One turn of group @i. */
static void group_tournament_published_helper(void *state, int i, int n)
{
	struct group_tournament_published *lock = state;

	await_process(lock->process, n, i);
	group_tournament_published_climb(lock, i);
	await_nobody_inside(lock->process, n, i);
	sc_write(lock->flag[i], 0);
}

static bool may_enter(struct group_tournament_published *lock, int me, int n, int group)
{
	return sc_read(lock->flag[group]) == lock->bracket.levels + 1 &&
	       (sc_read(lock->process[me].list[group]) == (LEADS | WAITS) ||
		find_process(lock->process, n, group, LEADS | IN_CS) != NOBODY);
}

static void group_tournament_published_join(struct group_tournament_published *lock, int me, int n,
					    int group)
{
	sign_list(lock->process, me, n, group);
	while (!may_enter(lock, me, n, group))
		cpu_relax();
	/* WRONG: the group can leave between that test and this mark. */
	mark_inside(&lock->process[me], group);
}

static void group_tournament_published_leave(struct group_tournament_published *lock, int me, int n,
					     int group)
{
	sc_write(lock->process[me].list[group], 0);
}

LOCKLAB_GROUP_LOCK(group_tournament_published) = {
	.summary =
		"the tournament of groups as printed: a member can enter after its group has left",
	.origin = "Cenci and Ardenghi, section 3",
	.per_thread = sizeof(struct process),
	.init = group_tournament_published_init,
	.helper = group_tournament_published_helper,
	.flaw = LOCKLAB_UNSAFE,
};
