/* SPDX-License-Identifier: GPL-2.0 */
/* What becomes of the parts of a state if the threads get other numbers. */
#ifndef LOCKLAB_CHECK_ORBITS_H
#define LOCKLAB_CHECK_ORBITS_H

#include "check/code/swap.h"
#include "check/model/memory.h"
#include "check/search/states/permutation.h"

/* A point in MCS's unlock has two: its own thread, and the successor. */
#define MAX_SUPPORT 3
#define SUPPORT_BITS 3

/**
 * struct item - a point, or a value in a slot
 * @orbit: where those that it can become begin in &orbits.member; 0 until that is known
 * @support: how many threads it has to do with; the numbers of the others change nothing
 * @thread: they
 */
struct item {
	u32 orbit;
	u8 support;
	u8 thread[MAX_SUPPORT];
};

/**
 * struct orbits - for one search
 * @automaton: the threads
 * @swap: for each thread but the last, that of it and the next
 * @point_after: for each of those and each point, its counterpart plus one; or 0
 * @location_after: the same for locations, as pointers
 * @checked: how many of the automaton's transitions have their counterparts
 * @cuts: the writes that the bound on values forbids, as it does their counterparts
 * @in_slot: the location of each
 * @point: the item of each
 * @value: for each slot, that of each value
 * @values: and how many those are
 * @member: the codes of an orbit's items, by the threads of their support
 * @members: the length of that
 */
struct orbits {
	struct automaton *automaton;
	struct swap swap[MAX_THREADS - 1];
	u16 point_after[MAX_THREADS - 1][MAX_POINTS];
	struct location *location_after[MAX_THREADS - 1][MAX_LOCATIONS];
	u32 checked;
	struct intern cuts;
	struct location *in_slot[MAX_SLOTS];
	struct item point[MAX_POINTS];
	struct item *value[MAX_SLOTS];
	int values[MAX_SLOTS];
	u32 *member;
	u32 members;
};

/* The automaton must be prepared, and gets new points. */
struct orbits *orbits_create(struct automaton *a);
void orbits_destroy(struct orbits *o);
/*
 * Hold the transitions that are new against their counterparts. Where this or one of the next
 * two fails, the search is void, and &automaton.states_differ may keep the next from trying.
 */
bool check_transitions(struct orbits *o);
/* Do so after a step that has been cut off in @m, and see that its counterparts would be too. */
bool check_cut(struct orbits *o, const struct memory *m);
const struct item *find_orbit(struct orbits *o, u32 code);
/* The one of thread 0, if each thread has such a location. */
const struct location *first_in_orbit(const struct orbits *o, const struct location *location);

/* A point's code is its number. */
static inline u32 code_of_value(int slot, int number)
{
	return (slot + 1) << 16 | number;
}

static inline int slot_in_code(u32 code)
{
	return (int)(code >> 16) - 1;
}

static inline int number_in_code(u32 code)
{
	return code & 0xffff;
}

/* NULL if the search is void. It is valid until the next call. */
static inline const struct item *item_for(struct orbits *o, u32 code)
{
	int slot = slot_in_code(code), number = number_in_code(code);
	const struct item *item = &o->point[number];

	if (slot >= 0)
		item = number < o->values[slot] ? &o->value[slot][number] : NULL;
	return likely(item && item->orbit) ? item : find_orbit(o, code);
}

static inline u32 permuted_code(const struct orbits *o, const struct item *item, u32 permutation)
{
	u32 at = 0;

	for (int i = 0; i < item->support; i++)
		at |= permuted(permutation, item->thread[i]) << SUPPORT_BITS * i;
	return o->member[item->orbit + at];
}

#endif
