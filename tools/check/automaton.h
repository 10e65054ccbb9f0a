/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Each thread as an automaton: a node is a frame, and an edge is an answer to
 * its operation. The code runs once for each edge, so the search itself only
 * follows tables. Frames that differ in nothing but dead values behave alike,
 * and the search sees each such class as one point.
 */
#ifndef LOCKLAB_CHECK_AUTOMATON_H
#define LOCKLAB_CHECK_AUTOMATON_H

#include <linux/bitops.h>

#include "check/intern.h"
#include "check/location.h"

#define MAX_POINTS 65535
#define NO_POINT 0xffff
#define NO_NODE (~0U)

/* Bits of &point.uses: one for each slot, folded, and one for the protected data. */
#define USE_OF_SLOT(slot) BIT_ULL((slot) % 63)
#define USE_OF_DATA BIT_ULL(63)

/* How far a stale copy of a fenced write gets: to a full barrier, or to any ordering of reads. */
enum { UP_TO_MB, UP_TO_ACQUIRE, HORIZONS };

/* Its frame has the node's number in &automaton.frames. */
struct node {
	struct location *location;
	u32 *next;
	u32 class;
	u16 answers;
};

/**
 * struct node_class - nodes that no sequence of known values tells apart
 * @node: one of them
 * @point: its number in the search; NO_POINT until that gets here
 * @answers: if it has several nodes, for how many answers they are known to agree; else 0
 * @uses: what the thread may use from here on, for each horizon
 */
struct node_class {
	u32 node;
	u16 point;
	u16 answers;
	u64 uses[HORIZONS];
};

/**
 * struct point - a class that the search has reached
 * @op: what the thread does next
 * @call: the call that it is in
 * @site: where that is written, unless it is a plain access
 * @location: what it touches, if anything
 * @class: its number as a class
 * @local: no other lane can tell when the access happens
 * @past_doorway: the thread waits for its entry, and has its place
 * @uses: as in the class
 * @next: the point after each answer; NO_POINT until the search gives that answer
 */
struct point {
	struct op op;
	struct call call;
	const struct locklab_site *site;
	struct location *location;
	u32 class;
	bool local;
	bool past_doorway;
	u64 uses[HORIZONS];
	u16 *next;
};

struct automaton {
	struct intern frames;
	struct node *node;
	u32 nodes;
	struct node_class *class;
	u32 classes;
	struct point *point;
	u32 points;
	bool marks_doorway;
};

extern struct automaton automaton;

/* automaton.c */
void automaton_clear(bool keep_extents);
void automaton_complete(int values);
u32 first_node(int lane);
u32 run_node(u32 node, int answer);
u32 next_node(u32 node, int answer);
int answers_of(u32 node);

/* minimise.c */
void automaton_minimise(void);
u16 point_of(u32 node);
u16 find_next_point(u16 from, int answer);

static inline const struct frame *frame_of(u32 node)
{
	return interned(&automaton.frames, node);
}

/* NO_POINT if the search has to start again, or has met a limit. */
static inline u16 next_point(u16 from, int answer)
{
	u16 next = automaton.point[from].next[answer];

	return next != NO_POINT ? next : find_next_point(from, answer);
}

#endif
