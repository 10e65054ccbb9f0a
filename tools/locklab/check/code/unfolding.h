/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The threads' automata unfolded into trees. A node there is a prefix of its thread's run: a point
 * together with the way that led to it. So it knows what depends on the way: the dependencies of
 * its access, the thread's scratch variables, and how often a loop has been gone round. The trees
 * are grown as they are asked for.
 */
#ifndef LOCKLAB_CHECK_UNFOLDING_H
#define LOCKLAB_CHECK_UNFOLDING_H

#include "check/code/automaton.h"
#include "check/code/frames.h"
#include "check/code/outset.h"

/*
 * A thread's steps are its prefixes that are not hidden. These name earlier loads by their steps.
 * @settled is a part of @addr: those that an isb orders before all further accesses.
 */
struct dependencies {
	set addr;
	set data;
	set ctrl;
	set settled;
};

/* An earlier load on which something in the thread still depends. */
struct influence {
	const struct prefix *load;
	u32 trail;
};

/**
 * struct prefix - a thread, after a certain sequence of answers
 * @point: what it does next
 * @parent: where it was before
 * @child: the first of the prefixes that follow
 * @sibling: the next with the same @parent
 * @shown: the first prefix from here on that is not hidden, or that is futile
 * @beyond: what skip_turns() has answered for it
 * @answer: what @parent got
 * @frame: its frame in &unfolding.frames
 * @route: by which it has come from @parent
 * @turns: in the first prefix that is @skipped, how many turns of the loop are
 * @step: how many steps came before
 * @back_to: if it is @futile, the @step at which the thread was here before
 * @head: and that of the first read of that turn
 * @round: how often the thread has started, or the helper has made a turn
 * @retries: how often it has been here in this call; a few looks that change nothing are free
 * @fences: as &op.before, those since the last step
 * @hidden: the operation is a fence, or concerns no other thread
 * @skipped: it is hidden, because it only repeats the last turn of a loop
 * @changed: that of @parent has changed memory
 * @spun: cpu_relax() was called on the way from @parent
 * @futile: the thread has been at this point before, and has changed nothing since
 * @has_kept: such a turn has been kept on the way here
 * @covered: cover_way_to() has been here
 * @noted: note_way_to() has been here
 * @entry_noted: note_entry_to() has
 * @on: what the operation depends on
 * @always: the loads that all further stores depend on by control
 * @pointed: the loads that have given a hidden store its address
 * @stands_for: of a load, its step; of a hidden one, those that its value depends on
 * @influences: how many of @influence there are
 * @influence: the loads that may yet change something
 */
struct prefix {
	const struct point *point;
	struct prefix *parent;
	struct prefix *child;
	struct prefix *sibling;
	struct prefix *shown;
	struct prefix *beyond;
	u64 answer;
	u32 frame;
	u32 route;
	u16 turns;
	u16 step;
	u16 back_to;
	u16 head;
	u8 round;
	u8 retries;
	u16 fences;
	bool hidden;
	bool skipped;
	bool changed;
	bool spun;
	bool futile;
	bool has_kept;
	bool covered;
	bool noted;
	bool entry_noted;
	struct dependencies on;
	set always;
	set pointed;
	set stands_for;
	int influences;
	struct influence influence[];
};

/* Which futile turn each thread may make all the same, once. */
enum keeping { KEEP_NO_TURN, KEEP_RACY_TURN, KEEP_ANY_TURN };

/* A call of grow_prefix(). */
struct growth {
	struct prefix *from;
	u64 answer;
	struct prefix *grown;
};

/*
 * Start with all zero but the first five. @has_loops: a prefix has been futile. @dropped_racy: that
 * turn had an access which could race. @learnt goes up with all that a search may act on or tell,
 * but for the prefixes themselves. Those are listed in @growth while @lists_growth.
 */
struct unfolding {
	struct automaton *automaton;
	struct frames *frames;
	const struct outset *outset;
	bool has_dependencies;
	enum keeping keeps;
	struct prefix *root[MAX_ALL_THREADS];
	bool has_loops;
	bool dropped_racy;
	u64 learnt;
	bool lists_growth;
	struct growth *growth;
	u32 growths;
};

/*
 * A thread that is cut off, because its way has grown too long or loops by itself, has this many.
 */
#define ENDLESS_RETRIES UINT8_MAX

/* These give a prefix that is not hidden unless it is futile or endless; NULL once is_void(). */
struct prefix *first_prefix(struct unfolding *u, int thread);
/* @answer is as for next_frame(). */
struct prefix *grow_prefix(struct unfolding *u, struct prefix *from, u64 answer);
/*
 * The thread has come round to @prefix from @last_turn without changing anything. Give it the same
 * answers until its count runs out and it does something else. Gives @prefix if it never does.
 */
struct prefix *skip_turns(struct unfolding *u, struct prefix *prefix,
			  const struct prefix *last_turn);
/* Set &passage.unfolded for all that the thread has done in @prefix, or in its last round. */
void note_way_to(struct unfolding *u, struct prefix *prefix);
void note_entry_to(struct unfolding *u, struct prefix *prefix);
/* Count the lines on the way to @prefix as reached. */
void cover_way_to(const struct unfolding *u, struct prefix *prefix);
/* As next_point(), but a read's answer is the value itself. */
u16 point_after(struct unfolding *u, const struct point *point, u64 answer);
void unfolding_clear(struct unfolding *u);

static inline bool is_same_access(const struct point *p, const struct point *q)
{
	return p->site == q->site && p->op.address == q->op.address && p->op.kind == q->op.kind;
}

static inline struct prefix *next_prefix(struct unfolding *u, struct prefix *from, u64 answer)
{
	for (struct prefix *child = from->child; child; child = child->sibling)
		if (child->answer == answer)
			return child->shown;
	return grow_prefix(u, from, answer);
}

#endif
