/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Each thread as an automaton: a node is a frame, and an edge is an answer to
 * its operation. The code runs once for each edge, so the searches themselves
 * only follow tables. Frames that differ in nothing but dead values behave
 * alike, and a search sees each such class as one point.
 */
#ifndef LOCKLAB_CHECK_AUTOMATON_H
#define LOCKLAB_CHECK_AUTOMATON_H

#include "check/code/allowance.h"
#include "check/code/location.h"

#define MAX_POINTS 65535
#define NO_POINT 0xffff
#define NO_NODE (~0U)

/*
 * Its frame has the node's number in &automaton.frames. A read's answers are its window's. Each
 * leads to a @next node, by a @route as in <check/run/coverage.h>. Nodes of one @conduct differ
 * only in whether the doorway is over; it is the number of the first of them.
 */
struct node {
	struct window *window;
	u32 *next;
	u32 *route;
	u32 class;
	u32 conduct;
	u16 answers;
};

/**
 * struct node_class - nodes that no sequence of known values tells apart
 * @node: one of them
 * @point: its number in the search; NO_POINT until that gets here
 * @answers: for how many answers that is known, and the rest; 0 if nothing is assumed
 * @writes: a slot_bit() for each location that the thread may write before it is idle again
 * @live: the slots that it may read before it has overwritten them
 */
struct node_class {
	u32 node;
	u16 point;
	u16 answers;
	u64 writes;
	set live;
};

/* Whether a later load of the thread can pass a store that waits in its buffer. */
enum passable { PASSABLE_UNKNOWN, PASSABLE, IMPASSABLE };

/**
 * struct point - a class that a search has reached
 * @op: what the thread does next, as op_as_made() has it
 * @call: the call that it is in
 * @site: where that is written, unless it is a plain access
 * @window: what it touches, if anything
 * @location: and the whole of that
 * @class: its number as a class
 * @local: no other thread can tell when the access happens
 * @interruptible: a handler can start before it
 * @cpu: that of its thread
 * @past_doorway: the thread waits for its entry, and has its place
 * @heads_loop: in some execution it has been the first read of a futile turn
 * @passable: for a store, an &enum passable
 * @in_doorway: for a store, see as_part_of_doorway(); 0 until that is asked for
 * @room: the length of @next
 * @writes: as in the class
 * @next: the point after each answer; NO_POINT until a search gives that answer
 * @dead: where the thread is idle, the slots whose present values nobody will read
 */
struct point {
	struct op op;
	struct call call;
	const struct locklab_site *site;
	struct window *window;
	struct location *location;
	u32 class;
	bool local;
	bool interruptible;
	u8 cpu;
	bool past_doorway;
	bool heads_loop;
	u8 passable;
	u16 in_doorway;
	u16 room;
	u64 writes;
	u16 *next;
	set dead;
};

/* A point, and an answer that it has had. */
struct transition {
	u16 from;
	u16 answer;
};

/* A marked access or a barrier that a search has reached, as it is written. */
struct reached_site {
	const struct locklab_site *site;
	struct op op;
};

/**
 * struct passage - a way from one place in the source straight to the next
 * @site: one of the two, for people; NULL if both are between calls or plain accesses
 * @thread: the first to take it since the points were made anew, if @taken
 * @taken: a point leads this way
 * @was_taken: or one has, before they were made anew
 * @unfolded: the search through executions that is under way has gone it, where that could tell
 * @covered: the rounds of the first complete one that has, with the present amendments; or 0
 */
struct passage {
	const struct locklab_site *site;
	int thread;
	bool taken;
	bool was_taken;
	bool unfolded;
	int covered;
};

/**
 * struct automaton - all threads of an image
 * @image: that
 * @allowance: of the check that it is used for
 * @layout: what they touch
 * @amendments: how the points differ from the code
 * @frames: those of the nodes
 * @node: the nodes
 * @nodes: how many
 * @class: the classes
 * @classes: how many
 * @point: room for MAX_POINTS
 * @points: how many there are
 * @transition: those between them, in the order of their coming
 * @transitions: how many
 * @site: one for each that a point has had
 * @sites: how many
 * @passage_ends: numbers the passages
 * @passage: they
 * @taken: the numbers of those that are so, in the order of their coming
 * @takens: how many
 * @marks_doorway: the code calls locklab_doorway()
 * @asks_patience: and locklab_impatient()
 * @threads_differ: the search through executions has found that
 * @states_differ: and that through states
 * @lessons: as in &struct storage, when it was made
 * @suggested: the values a location for which it was last completed
 * @allowed_runs: if not 0, how many more it may make at all, plus one
 * @runs_left: of the code, for the completion under way
 */
struct automaton {
	const struct image *image;
	struct allowance allowance;
	struct layout layout;
	struct amendments amendments;
	struct intern frames;
	struct node *node;
	u32 nodes;
	struct node_class *class;
	u32 classes;
	struct point *point;
	u32 points;
	struct transition *transition;
	u32 transitions;
	struct reached_site *site;
	int sites;
	struct intern passage_ends;
	struct passage *passage;
	u32 *taken;
	u32 takens;
	bool marks_doorway;
	bool asks_patience;
	bool threads_differ;
	bool states_differ;
	unsigned int lessons;
	int suggested;
	long allowed_runs;
	long runs_left;
};

/* automaton.c: the nodes. @answer is a number in the window's answers or the roles, or a truth. */
void automaton_clear(struct automaton *a, bool keep_extents);
void automaton_complete(struct automaton *a, int values);
u32 node_for(struct automaton *a, const struct frame *frame);
u32 first_node(struct automaton *a, int thread);
u32 run_node(struct automaton *a, u32 node, int answer);
u32 next_node(struct automaton *a, u32 node, int answer);
int answers_of(const struct automaton *a, u32 node);
/* Count the lines that lie on the ways which the points have gone. */
void cover_taken_routes(struct automaton *a);

/* minimise.c: the classes */
void automaton_minimise(struct automaton *a);
void add_class(struct automaton *a, u32 node);
bool is_past_doorway(const struct automaton *a, const struct call *call);

/* points.c: what the searches use */
struct automaton *automaton_create(const struct image *image);
void automaton_destroy(struct automaton *a);
void automaton_amend(struct automaton *a, const struct amendments *amendments);
void automaton_forget_points(struct automaton *a);
/* After a search that was given up, whose many values would slow down all later ones. */
void automaton_forget_values(struct automaton *a);
/* Before each search. @values is how many to try for one location. */
void automaton_prepare(struct automaton *a, int values);
u16 first_point(struct automaton *a, int thread);
u16 point_for(struct automaton *a, const struct frame *frame);
/* A copy of the point @store, to stand for it in a buffer if a doorway lasts until it lands. */
u16 as_part_of_doorway(struct automaton *a, u16 store);
/* NULL if no point has had it. */
struct reached_site *find_site(const struct automaton *a, const struct locklab_site *site);
u32 passage_between(struct automaton *a, const struct point *from, const struct point *to);
u16 find_next_point(struct automaton *a, u16 from, int answer);
/*
 * Whether two points differ at most in their line, as do a loop's load and its copy before it, and
 * in whether the doorway is over.
 */
bool are_twins(const struct automaton *a, const struct point *p, const struct point *q);

static inline const struct frame *frame_of(const struct automaton *a, u32 node)
{
	return interned(&a->frames, node);
}

/* The operation of @frame as the searches make it: amended, and in the machine's terms. */
static inline struct op op_as_made(const struct automaton *a, const struct frame *frame)
{
	struct op op = frame->op;

	if (op.kind <= OP_FENCE)
		amend(&op, frame->site, &a->amendments);
	map_to_machine(&op, a->image->model);
	return op;
}

/* Whether the search under way has to end, to start again unless there is a limit. */
static inline bool is_void(const struct automaton *a)
{
	return a->layout.changed || a->layout.regrouped || a->layout.limit;
}

/* NO_POINT once is_void(). */
static inline u16 next_point(struct automaton *a, u16 from, int answer)
{
	const struct point *point = &a->point[from];
	u16 next = answer < point->room ? point->next[answer] : NO_POINT;

	return next != NO_POINT ? next : find_next_point(a, from, answer);
}

#endif
