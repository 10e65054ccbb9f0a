// SPDX-License-Identifier: GPL-2.0
/*
 * Cenci and Ardenghi's local-spin group lock, scheme 6 of their paper, repaired.
 * It is group_adaptive, but a group that must wait spins on a variable of its
 * own, which its opponent writes on arriving at the match and on leaving it.
 *
 * Repairs: those of group_adaptive, and what that variable says. The paper sends
 * copies of the match's state, which can arrive stale. A bell only says "look
 * again", so one that rings late does no harm.
 */
#include <linux/string.h>

#include "groups/bracket.h"
#include "groups/members.h"

struct group_local_spin {
	struct bracket bracket;
	s8 winner[MAX_LEVELS][LOCKLAB_MAX_GROUPS]; /* ganad; level 0 stands for flag */
	u8 turn[MAX_LEVELS + 1][LOCKLAB_MAX_GROUPS / 2]; /* the side that came last, and waits */
	struct {
		bool bell; /* for turno and oponente_nivel */
	} ____cacheline_aligned group[LOCKLAB_MAX_GROUPS];
	struct members members;
};

static void group_local_spin_init(void *state, const struct locklab_setup *setup)
{
	struct group_local_spin *lock = state;

	bracket_init(&lock->bracket, setup->groups);
	memset(lock->winner, NOBODY, sizeof(lock->winner));
}

static int group_local_spin_opponent(struct group_local_spin *lock, int i, int k)
{
	return READ_ONCE(lock->winner[k - 1][other_side(i, k)]);
}

/* Tell the opponent that the match has changed. Returns whether there is one. */
static bool group_local_spin_ring(struct group_local_spin *lock, int i, int k)
{
	int j;

	/* The change before the look and the bell, or each side could miss the other. */
	smp_mb();
	j = group_local_spin_opponent(lock, i, k);
	if (j == NOBODY)
		return false;
	WRITE_ONCE(lock->group[j].bell, true);
	return true;
}

static void group_local_spin_play(struct group_local_spin *lock, int i, int k)
{
	u8 *turn = &lock->turn[k][comp(i, k)];

	/* The last winner's NOBODY cannot land on top: this depends on the loads that won below. */
	WRITE_ONCE(lock->winner[k - 1][comp(i, k - 1)], i);
	/* Winner before turn, or an opponent that writes turn later could miss this group. */
	smp_mb();
	WRITE_ONCE(*turn, role(i, k));
	if (!group_local_spin_ring(lock, i, k))
		return;
	while (READ_ONCE(*turn) == role(i, k)) {
		smp_cond_load_relaxed(&lock->group[i].bell, VAL);
		/* Clear before looking again, or this could erase a ring whose news it missed. */
		smp_store_mb(lock->group[i].bell, false);
		if (group_local_spin_opponent(lock, i, k) == NOBODY)
			return;
	}
}

static void group_local_spin_step_down(struct group_local_spin *lock, int i, int k)
{
	/* After the members' stays, and after stepping down from the level above. */
	smp_store_release(&lock->winner[k - 1][comp(i, k - 1)], NOBODY);
	group_local_spin_ring(lock, i, k);
}

/* One turn of group @i. */
static void group_local_spin_helper(void *state, int i, int n)
{
	struct group_local_spin *lock = state;
	int leader = await_leader(&lock->members, n, i);

	for (int k = 1; k <= lock->bracket.levels; k++)
		if (has_opponents(&lock->bracket, i, k))
			group_local_spin_play(lock, i, k);
	hold_turn(&lock->members, n, i, leader);
	for (int k = lock->bracket.levels; k >= 1; k--)
		if (has_opponents(&lock->bracket, i, k))
			group_local_spin_step_down(lock, i, k);
}

static void group_local_spin_join(struct group_local_spin *lock, int me, int n, int group)
{
	member_join(&lock->members, me, group);
}

static void group_local_spin_leave(struct group_local_spin *lock, int me, int n, int group)
{
	member_leave(&lock->members, me, group);
}

LOCKLAB_GROUP_LOCK(group_local_spin) = {
	.summary = "a tournament of groups in which each spins on a variable of its own",
	.origin = "Cenci and Ardenghi, scheme 6, repaired",
	.init = group_local_spin_init,
	.helper = group_local_spin_helper,
	.claims = LOCKLAB_FAIR,
};
