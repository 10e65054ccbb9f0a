// SPDX-License-Identifier: GPL-2.0
/*
 * Cenci and Ardenghi's local-spin group lock as scheme 6 of their paper prints
 * it. Two groups can be inside together, and two can deadlock. WRONG marks each
 * fault, here and in published.h; group_local_spin is the repair.
 *
 * The scheme shows only the group. A process is that of section 3, waiting on espera.
 */
#include <linux/string.h>

#include "groups/published.h"

/* The values of oponente_nivel. */
enum { NOT_LOOKED, PRESENT, GONE };

struct group_local_spin_published {
	struct bracket bracket;
	u8 flag[LOCKLAB_MAX_GROUPS]; /* the level that a group has reached */
	s8 winner[MAX_LEVELS + 1][LOCKLAB_MAX_GROUPS / 2]; /* ganad */
	u8 turn[MAX_LEVELS + 1][LOCKLAB_MAX_GROUPS / 2]; /* the side that came last, and waits */
	struct {
		u8 turn_copy; /* turno */
		u8 opponent; /* oponente_nivel */
	} ____cacheline_aligned group[LOCKLAB_MAX_GROUPS];
	struct process process[];
};

static void group_local_spin_published_init(void *state, const struct locklab_setup *setup)
{
	struct group_local_spin_published *lock = state;

	bracket_init(&lock->bracket, setup->groups);
	memset(lock->winner, NOBODY, sizeof(lock->winner));
}

/* OponenteActivo */
static int active_opponent(struct group_local_spin_published *lock, int i, int k)
{
	return k == 1 ? other_side(i, k) : sc_read(lock->winner[k - 1][other_side(i, k)]);
}

/* ActualizarTurno */
static void update_turn(struct group_local_spin_published *lock, int i, int k)
{
	int j = active_opponent(lock, i, k);

	if (j != NOBODY && sc_read(lock->flag[j]) == k) {
		int turn = sc_read(lock->turn[k][comp(i, k)]);

		sc_write(lock->group[j].turn_copy, turn);
	}
}

/* ChequearFlag */
static bool unopposed(struct group_local_spin_published *lock, int i, int k)
{
	int opponent = sc_read(lock->group[i].opponent);

	if (opponent != NOT_LOOKED)
		return opponent == GONE;
	/* WRONG: above level 1 it never notes PRESENT, and so spins on shared variables. */
	if (k > 1)
		return sc_read(lock->winner[k][comp(i, k)]) == NOBODY &&
		       active_opponent(lock, i, k) == NOBODY;
	if (sc_read(lock->flag[other_side(i, k)]) < k)
		return true;
	/* WRONG: this can overwrite GONE, and then nobody is left to end the wait. */
	sc_write(lock->group[i].opponent, PRESENT);
	return false;
}

static void group_local_spin_published_climb(struct group_local_spin_published *lock, int i)
{
	for (int k = 1; k <= lock->bracket.levels; k++) {
		int turn;

		sc_write(lock->group[i].opponent, NOT_LOOKED);
		sc_write(lock->flag[i], k);
		sc_write(lock->turn[k][comp(i, k)], role(i, k));
		turn = sc_read(lock->turn[k][comp(i, k)]);
		/* WRONG: a stale copy can overwrite the opponent's update, and then both wait. */
		sc_write(lock->group[i].turn_copy, turn);
		update_turn(lock, i, k);
		while (must_play(&lock->bracket, i, k) && !unopposed(lock, i, k) &&
		       sc_read(lock->group[i].turn_copy) == role(i, k))
			cpu_relax();
		sc_write(lock->winner[k][comp(i, k)], i);
	}
	sc_write(lock->flag[i], lock->bracket.levels + 1);
}

static void group_local_spin_published_descend(struct group_local_spin_published *lock, int i)
{
	/* WRONG: this lets the next group climb, and the loop then erases its wins. */
	sc_write(lock->flag[i], 0);
	for (int k = lock->bracket.levels; k >= 1; k--) {
		int j;

		sc_write(lock->winner[k][comp(i, k)], NOBODY);
		j = active_opponent(lock, i, k);
		/* WRONG: j may read this when the group is back, and so wins unopposed. */
		if (j != NOBODY)
			sc_write(lock->group[j].opponent, GONE);
	}
}

/* One turn of group @i. */
static void group_local_spin_published_helper(void *state, int i, int n)
{
	struct group_local_spin_published *lock = state;

	await_process(lock->process, n, i);
	group_local_spin_published_climb(lock, i);
	for (int j = 0; j < n; j++)
		if (sc_read(lock->process[j].list[i]) & WAITS)
			sc_write(lock->process[j].admitted, true);
	await_nobody_inside(lock->process, n, i);
	group_local_spin_published_descend(lock, i);
}

static void group_local_spin_published_join(struct group_local_spin_published *lock, int me, int n,
					    int group)
{
	sign_list(lock->process, me, n, group);
	while (!sc_read(lock->process[me].admitted))
		cpu_relax();
	/* WRONG: the group can leave between that test and this mark. */
	mark_inside(&lock->process[me], group);
}

static void group_local_spin_published_leave(struct group_local_spin_published *lock, int me, int n,
					     int group)
{
	sc_write(lock->process[me].admitted, false);
	sc_write(lock->process[me].list[group], 0);
}

LOCKLAB_GROUP_LOCK(group_local_spin_published) = {
	.summary = "the local-spin group lock as printed: stale copies let two in, or neither",
	.origin = "Cenci and Ardenghi, scheme 6",
	.per_thread = sizeof(struct process),
	.init = group_local_spin_published_init,
	.helper = group_local_spin_published_helper,
	.flaw = LOCKLAB_UNSAFE,
};
