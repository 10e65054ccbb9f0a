/* SPDX-License-Identifier: GPL-2.0 */
/* The planner: given what the searches have seen so far, which to make next. */
#ifndef LOCKLAB_CHECK_INQUIRY_H
#define LOCKLAB_CHECK_INQUIRY_H

#include "check/judge/judge.h"
#include "check/plan/options.h"
#include "check/search/executions/executions.h"
#include "check/search/late/history.h"
#include "check/search/states/states.h"

/* So many threads take part in a search that is not about their number. */
#define FEW_THREADS 3

/**
 * struct code - an algorithm with one number of threads, and what has been learnt of it
 * @image: that
 * @kind: how it is used
 * @automaton: its threads
 * @frames: and their steps, for the search through executions
 * @outset: for each passage, where to set out for it
 * @outsets: how many
 * @late: the late rounds in which threads go ways that they do not go in the first
 * @lates: how many
 */
struct code {
	struct image *image;
	const struct kind *kind;
	struct automaton *automaton;
	struct frames frames;
	struct outset *outset;
	int outsets;
	struct late_round *late;
	int lates;
};

/**
 * struct inquiry - one look at the code
 * @code: that
 * @options: the user's
 * @deadline_ns: for all its searches
 * @amendments: how the code is to differ from its source
 * @until_fault: other properties may stay unknown once one fault is known
 * @glance: make no search that is not cheap
 * @known: what a look at the same code with other orderings has found, or NULL. Orderings change
 *	nothing under sequential consistency, so that is not searched again.
 * @same_states: nor do these under tso, and @known has found no fault there
 * @axioms_first: a fault that the axioms allow is wanted with its dependencies
 */
struct inquiry {
	struct code *code;
	const struct check_options *options;
	u64 deadline_ns;
	struct amendments amendments;
	bool until_fault;
	bool glance;
	const struct findings *known;
	bool same_states;
	bool axioms_first;
};

/* code.c: prepare the loaded @image for so many threads; 0 asks for the default */
struct code *code_create(struct image *image, const struct kind *kind, unsigned int threads);
void code_destroy(struct code *code);
/* The same for an image that is prepared. */
void code_open(struct code *code, struct image *image, const struct kind *kind);
void code_close(struct code *code);

static inline bool has_learnt(const struct code *code)
{
	return code->automaton->lessons != code->image->storage->lessons;
}

/* inquiry.c */
void investigate(struct findings *findings, const struct inquiry *inquiry);
/* Before the first search. */
void begin_findings(struct findings *findings, const struct inquiry *inquiry);

/* states.c: the searches through states; the last gives whether its one search was complete */
void widen_messages(struct findings *findings, const struct inquiry *inquiry);
void widen_values(struct findings *findings, const struct inquiry *inquiry);
void widen_buffers(struct findings *findings, const struct inquiry *inquiry);
bool search_few_rounds(struct findings *findings, const struct inquiry *inquiry);

/* outsets.c: add one for each passage that @graph, made under sc, is the first to take */
void find_outsets(struct code *code, const struct graph *graph);

/* rounds.c: the searches through executions */
void widen_rounds(struct findings *findings, const struct inquiry *inquiry);

/* sleeps.c: whether a real monitor might wake a thread that sleeps for ever in @w */
bool may_miss_waking(const struct witness *w, struct automaton *a);
/* Make a stall a deadlock, and say so, if a thread sleeps for ever in it. */
void name_lost_waking(struct findings *findings, const struct image *image);

/* late.c: the searches in those rounds in which a counter wraps, or meets a threshold */
void search_late_rounds(struct findings *findings, const struct inquiry *inquiry);

/* program.c: all searches of a program */
void search_program(struct findings *findings, const struct inquiry *inquiry);

/* threads.c: the next larger number of threads that is worth a look unasked, or 0 */
int more_threads(const struct image *image, const struct check_options *options);
/* The number for a further look after @findings, or 0. */
int further_threads(const struct findings *findings, const struct inquiry *inquiry);

/* Whether code with those findings for more threads can only be meant for two. */
bool is_for_two(const struct findings *further, const struct code *code);

/* What a fault in the further look means. */
enum bearing { NO_BEARING, FOR_FEWER_THREADS, MAY_BE_MEANT, IS_A_FAULT };

/* Make it, which lays the image out anew, and leave its record in @findings. */
enum bearing look_further(struct findings *findings, struct findings *further,
			  struct inquiry *inquiry);

/* Whether no further search is to be made. */
static inline bool is_over(const struct findings *findings, const struct inquiry *inquiry)
{
	return (findings->states.stop && !findings->states.outgrown) || findings->error ||
	       has_learnt(inquiry->code) || (inquiry->until_fault && has_fault(findings));
}

#endif
