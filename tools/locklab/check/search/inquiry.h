/* SPDX-License-Identifier: GPL-2.0 */
/* Which searches to make of an algorithm, and what follows from them. */
#ifndef LOCKLAB_CHECK_INQUIRY_H
#define LOCKLAB_CHECK_INQUIRY_H

#include "check/options.h"
#include "check/search/findings.h"

/* An algorithm with one number of threads, and what has been learnt of its code. */
struct code {
	struct image *image;
	const struct kind *kind;
	struct automaton *automaton;
	struct frames frames;
	struct outset *outset;
	int outsets;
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

/* Prepare the loaded @image for so many threads; 0 asks for the default. */
struct code *code_create(struct image *image, const struct kind *kind, unsigned int threads);
void code_destroy(struct code *code);
/* The next larger number of threads that is worth a look unasked, or 0. */
int more_threads(const struct image *image, const struct check_options *options);
/* Likewise, with which to reach later rounds. */
int fewer_threads(const struct image *image);

void investigate(struct findings *findings, const struct inquiry *inquiry);
void findings_free(struct findings *findings);

/* outsets.c: add one for each passage that @graph, made under sc, is the first to take */
void find_outsets(struct code *code, const struct graph *graph);

/* rounds.c: the searches through executions */
void widen_rounds(struct findings *findings, const struct inquiry *inquiry);

/* whole.c: all searches of a program, and its verdicts */
void search_program(struct findings *findings, const struct inquiry *inquiry);

/* judge.c */
void judge(struct findings *findings, const struct code *code);
/* Whether it means anything for the code. */
bool applies(const struct code *code, enum property property);
/* Whether its failure is a fault. */
bool is_expected(const struct code *code, enum property property);
/* The first property whose failure is a fault, or -1. */
int first_fault(const struct findings *findings, const struct code *code);
/* The witness of that, or of an error; NULL if there is neither, or the fault has none. */
const struct witness *worst_witness(const struct findings *findings, const struct code *code);
bool is_decided(const struct findings *findings, const struct code *code);

/* The limit that has left a verdict unknown or a bound narrower than it would be, or NULL. */
static inline const char *limit_of(const struct findings *findings)
{
	return findings->stopped_by ?: findings->exact.stopped_by ?: findings->narrowed_by;
}

/* A limit has ended no search, or only optional ones. */
static inline bool has_what_is_required(const struct findings *findings)
{
	return !findings->stopped_by && !findings->exact.stopped_by;
}

static inline bool has_fault(const struct findings *findings, const struct inquiry *inquiry)
{
	return first_fault(findings, inquiry->code) >= 0;
}

/* Whether no further search is to be made. */
static inline bool is_over(const struct findings *findings, const struct inquiry *inquiry)
{
	return (findings->stopped_by && !findings->outgrown) || findings->error ||
	       (inquiry->until_fault && has_fault(findings, inquiry));
}

#endif
