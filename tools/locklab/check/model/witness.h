/* SPDX-License-Identifier: GPL-2.0 */
/* One way that the algorithm can run, act by act. The searches find these, and others tell them. */
#ifndef LOCKLAB_CHECK_WITNESS_H
#define LOCKLAB_CHECK_WITNESS_H

#include <limits.h>
#include <string.h>

#include "check/run/symbols.h"
#include "check/code/unfolding.h"
#include "check/model/axioms.h"

#define NO_ACT (-1)
#define NEVER INT_MAX

/**
 * struct act - something that a thread does
 * @thread: who
 * @cpu: in whose program order; a handler has that of its thread
 * @action: NULL for an access or a barrier; else a word for programs, such as "enter"
 * @text: with @action, the same for people
 * @op: the access or the barrier, as it was amended
 * @site: where that is written, unless it is a plain access
 * @place: the same in words
 * @found: the value read
 * @lands: for a write, when others can first see it; writes to one byte are in this order
 * @source: for each byte of a read, the act that wrote it, or NO_ACT
 * @linked: @source is filled in
 * @section: here the thread uses the data that the algorithm protects
 * @reads_only: that section is two reads, and not a read and a write
 * @torn_by: in a tentative one, the section of a writer that has met it, or 0
 * @store: for the action "memory", the store that leaves a buffer
 * @step: its number among the thread's steps, by which @on names loads; 0 if unknown
 * @on: what it depends on
 */
struct act {
	int thread;
	int cpu;
	const char *action;
	char *text;
	struct op op;
	const struct locklab_site *site;
	struct place place;
	u64 found;
	int lands;
	int source[sizeof(u64)];
	bool linked;
	bool section;
	bool reads_only;
	int torn_by;
	int store;
	int step;
	struct dependencies on;
};

/* How the data goes wrong: the section at act @to reads from, or overwrites, that at @from. */
struct clash {
	int from;
	int to;
	enum { CLASH_MISSED, CLASH_OVERWRITTEN, CLASH_READ } how;
};

/* One operation of a thread's own code in a replay, be it an act or not, and its answer. */
struct beat {
	int thread;
	enum op_kind kind;
	const struct locklab_site *site;
	int answer;
};

/* Answers that the search may give, and the code's own values perhaps not. */
enum liberty {
	BY_SLICED_BRANCH = 1,
	BY_SLICED_ORDER = 2,
	BY_DEADLINE = 4,
	BY_GARBAGE = 8,
	BY_CHOICE = 16,
};

/**
 * struct witness - a finding's evidence
 * @model: the strongest that is known to allow it
 * @cpus: as in &struct image
 * @data_is_atomic: as in &struct execution
 * @plain_is_atomic: the same
 * @title: what it shows
 * @act: in the order of telling
 * @acts: how many
 * @cycle_from: the acts from this one on can repeat for ever; or NO_ACT
 * @clash: what may happen to the protected data
 * @clashes: how many
 * @overlaps: it shows two threads inside together
 * @race: the two acts of a data race, if they differ
 * @racing: the two accesses of a data race, which in an interleaving are yet to be made
 * @liberties: a mask of those that it takes
 * @prelude: the rounds that have come before its first act, in words; or empty
 * @failure: the OP_ERROR that it ends in, if any
 * @culprit: the thread of that
 * @beat: from a replay, in order
 * @beats: how many
 * @cycle_beat: the first of the cycle
 */
struct witness {
	enum locklab_model model;
	int cpus;
	bool data_is_atomic;
	bool plain_is_atomic;
	char *title;
	struct act *act;
	int acts;
	int cycle_from;
	struct clash clash[2];
	int clashes;
	bool overlaps;
	int race[2];
	struct act racing[2];
	u8 liberties;
	struct label prelude;
	struct op failure;
	int culprit;
	struct beat *beat;
	int beats;
	int cycle_beat;
};

struct witness *witness_create(enum locklab_model model, const struct image *image);
void witness_free(struct witness *w);
/* "thread 1", or "handler 1". */
struct label who(const struct witness *w, int thread);
/* The first title stays. */
__printf(2, 3) void witness_title(struct witness *w, const char *format, ...);
/* It ends in @frame, which is at an OP_ERROR. */
void witness_error(struct witness *w, const struct image *image, const struct frame *frame);

/* These return the new act, until the next comes. A write lands at once. */
struct act *witness_op(struct witness *w, int thread, const struct op *op,
		       const struct locklab_site *site, struct place place, u64 found);
__printf(5, 6) struct act *witness_words(struct witness *w, int thread, const char *action,
					 struct place place, const char *format, ...);
/* The act of the thread's last section, or NO_ACT. */
int last_section(const struct witness *w, int thread);
/* The sections at these two acts overlap. */
void witness_overlap(struct witness *w, int act, int other);
/* The edge between two sections whose first events are @from and @to. */
struct conflict conflict_between(int from, int to, int how, bool to_reads_only);
/*
 * Give each read that has no sources the thread's own pending store, or else the last that landed.
 */
void witness_link(struct witness *w);

/*
 * verify.c: whether its own model allows it and its race, after @amendments, which may be NULL.
 * @model is that of the check, for whose machine all searches map the operations.
 */
bool witness_is_allowed(const struct witness *w, enum locklab_model model,
			const struct amendments *amendments);

static inline bool shows_race(const struct witness *w)
{
	return w->race[0] != w->race[1];
}

static inline bool is_endless(const struct witness *w)
{
	return w->cycle_from != NO_ACT && w->cycle_from < w->acts;
}

static inline bool is_action(const struct act *act, const char *action)
{
	return act->action && !strcmp(act->action, action);
}

static inline bool is_handler_in(const struct witness *w, int thread)
{
	return w->cpus && thread >= w->cpus;
}

static inline int cpu_in(const struct witness *w, int thread)
{
	return is_handler_in(w, thread) ? thread - w->cpus : thread;
}

static inline bool act_writes(const struct act *act)
{
	u64 unused;

	return !act->action && is_access(&act->op) && op_writes(&act->op, act->found, &unused);
}

static inline bool act_reads(const struct act *act)
{
	return !act->action && is_read(&act->op);
}

static inline bool reads_from(const struct act *read, int write)
{
	for (int byte = 0; act_reads(read) && byte < read->op.size; byte++)
		if (read->source[byte] == write)
			return true;
	return false;
}

static inline u64 written_by(const struct act *act)
{
	u64 value;

	op_writes(&act->op, act->found, &value);
	return value;
}

static inline bool covers(const struct op *op, const u8 *byte)
{
	return byte >= op->address && byte < op->address + op->size;
}

#endif
