/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How threads get in and out, in all three repaired group locks. Each group has
 * a helper thread that competes for it. A member signs the group's list and waits.
 *
 * The repair: the group marks a member as inside, where the paper lets the member
 * mark itself. So the group cannot leave while a member is on its way in, nor
 * before anybody has come in.
 *
 * A helper's loads need no acquire, here or in the matches. It touches no protected
 * data, and passes on what it has seen by release stores, which are cumulative.
 */
#ifndef LOCKLAB_GROUPS_MEMBERS_H
#define LOCKLAB_GROUPS_MEMBERS_H

#include <locklab/algorithm.h>

enum standing { RESTING, WAITING, INSIDE };

/* Only group i reads list[i], and only a thread reads its own admitted: both spin locally. */
struct members {
	u8 list[LOCKLAB_MAX_GROUPS][LOCKLAB_MAX_THREADS]; /* lista */
	struct {
		bool admitted; /* espera */
	} ____cacheline_aligned thread[LOCKLAB_MAX_THREADS];
};

static inline void member_join(struct members *members, int me, int group)
{
	/* The group may miss RESTING and see this, so it too must follow the last stay. */
	smp_store_release(&members->list[group][me], WAITING);
	/* Pairs with admit(): this stay comes after those of the group before. */
	smp_cond_load_acquire(&members->thread[me].admitted, VAL);
}

static inline void member_leave(struct members *members, int me, int group)
{
	WRITE_ONCE(members->thread[me].admitted, false);
	/* The stay is over before the group can see that it is. */
	smp_store_release(&members->list[group][me], RESTING);
}

/* Wait until somebody wants group @i. The first one found leads its next turn. */
static inline int await_leader(struct members *members, int n, int i)
{
	for (;;) {
		for (int j = 0; j < n; j++)
			if (READ_ONCE(members->list[i][j]) == WAITING)
				return j;
		cpu_relax();
	}
}

static inline void admit(struct members *members, int i, int j)
{
	WRITE_ONCE(members->list[i][j], INSIDE);
	/* After the group's win; and after INSIDE, which must not overwrite RESTING. */
	smp_store_release(&members->thread[j].admitted, true);
}

/* Group @i has won. Let members in for as long as the leader stays, then see them all out. */
static inline void hold_turn(struct members *members, int n, int i, int leader)
{
	u8 *list = members->list[i];

	admit(members, i, leader);
	for (;;) {
		for (int j = 0; j < n; j++)
			if (j != leader && READ_ONCE(list[j]) == WAITING)
				admit(members, i, j);
		if (READ_ONCE(list[leader]) != INSIDE)
			break;
		cpu_relax();
	}
	for (int j = 0; j < n; j++)
		while (j != leader && READ_ONCE(list[j]) == INSIDE)
			cpu_relax();
}

#endif
