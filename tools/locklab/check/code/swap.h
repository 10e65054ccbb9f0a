/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What becomes of memory if two threads change places. Each cell has a counterpart, and so does
 * each value in it, as &node[0] has &node[1]. They are learnt from accesses that must correspond.
 */
#ifndef LOCKLAB_CHECK_SWAP_H
#define LOCKLAB_CHECK_SWAP_H

#include "check/code/automaton.h"

/**
 * struct swap - of two threads; start with all zero
 * @known: numbers the cells, and what they can hold
 * @counterpart: for each of those, an address or a value
 * @refuted: something would need two counterparts, so the threads differ
 */
struct swap {
	struct intern known;
	u64 *counterpart;
	bool refuted;
};

/* Whole cells of a location. */
struct cells {
	const struct location *location;
	const u8 *address;
	int size;
};

/* These correspond, with their initial values. */
void pair_cells(struct swap *s, struct cells one, struct cells other);
/* So do these values of cells that have been paired. */
void pair_values(struct swap *s, struct cells one, u64 value, struct cells other, u64 counterpart);
/* Replace *@value by its counterpart. Returns false if that is not known yet. */
bool swap_value(const struct swap *s, struct cells of, u64 *value);
/* Whatever @p writes after @answer, @q must write its counterpart after @its_answer. */
void pair_writes(struct swap *s, const struct point *p, u64 answer, const struct point *q,
		 u64 its_answer);
/* Whether two points differ in no more than their threads, addresses and values. */
bool points_are_alike(const struct point *p, const struct point *q);
void swap_free(struct swap *s);

static inline struct cells cells_at(const struct point *point)
{
	return (struct cells){ point->location, point->op.address, point->op.size };
}

static inline struct cells cells_of(const struct location *location)
{
	return (struct cells){ location, location->address, location->size };
}

/* What becomes of @thread if @first and the next change places. */
static inline int swapped(int thread, int first)
{
	return thread + (thread == first) - (thread == first + 1);
}

#endif
