/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How threads get in and out, in all three repaired group locks. Each group has
 * a helper thread that competes for it. A member signs the group's list and waits.
 *
 * The repair: the group marks a member as inside, where the paper lets the member
 * mark itself. So the group cannot leave while a member is on its way in.
 *
 * A helper's loads need no acquire, here or in the matches. It touches no protected
 * data, and passes on what it has seen by release stores, which are cumulative.
 */
#ifndef LOCKLAB_GROUPS_MEMBERS_H
#define LOCKLAB_GROUPS_MEMBERS_H

#include <locklab/algorithm.h>

enum standing { RESTING, WAITING, INSIDE };

/* The paper's lista and espera. Only group g reads list[g]; only the member reads admitted. */
struct member {
	u8 list[LOCKLAB_MAX_GROUPS];
	bool admitted ____cacheline_aligned;
};

static inline void member_join(struct member *self, int group)
{
	/* The group may miss RESTING and see this, so it too must follow the last stay. */
	smp_store_release(&self->list[group], WAITING);
	/* Pairs with admit(): this stay comes after those of the group before. */
	smp_cond_load_acquire(&self->admitted, VAL);
}

static inline void member_leave(struct member *self, int group)
{
	WRITE_ONCE(self->admitted, false);
	/* The stay is over before the group can see that it is. */
	smp_store_release(&self->list[group], RESTING);
}

static inline bool member_is(struct member *member, int group, enum standing standing)
{
	return READ_ONCE(member->list[group]) == standing;
}

/* Wait until somebody wants group @i. The first one found leads its next turn. */
static inline int await_leader(struct member *member, int n, int i)
{
	for (;;) {
		for (int j = 0; j < n; j++)
			if (member_is(&member[j], i, WAITING))
				return j;
		cpu_relax();
	}
}

static inline void admit(struct member *member, int i)
{
	WRITE_ONCE(member->list[i], INSIDE);
	/* After the group's win; and after INSIDE, which must not overwrite RESTING. */
	smp_store_release(&member->admitted, true);
}

/* Group @i has won. Let members in for as long as the leader stays, then see them all out. */
static inline void hold_turn(struct member *member, int n, int i, int leader)
{
	admit(&member[leader], i);
	for (;;) {
		for (int j = 0; j < n; j++)
			if (j != leader && member_is(&member[j], i, WAITING))
				admit(&member[j], i);
		if (!member_is(&member[leader], i, INSIDE))
			break;
		cpu_relax();
	}
	for (int j = 0; j < n; j++)
		while (j != leader && member_is(&member[j], i, INSIDE))
			cpu_relax();
}

#endif
