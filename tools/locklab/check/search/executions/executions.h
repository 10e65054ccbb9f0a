/* SPDX-License-Identifier: GPL-2.0 */
/* The search through all executions that a model's axioms allow, for a few rounds. */
#ifndef LOCKLAB_CHECK_EXECUTIONS_H
#define LOCKLAB_CHECK_EXECUTIONS_H

#include "check/code/outset.h"
#include "check/search/findings.h"
#include "check/search/kind.h"

/*
 * Whether a read may take its value from a write that follows from a later one of its own thread.
 */
enum load_buffering { BUFFER_LOADS, BUFFER_LOADS_IF_CHEAP, NO_LOAD_BUFFERING };

/*
 * Where to start, unless in the initial state; what to look for; and when to give up. Load
 * buffering is that within a thread or a handler, unless it goes @across_interrupts. Those in the
 * mask @resting begin no round. With @may_stall, that progress may fail is known already. It
 * may use so many @cores, which changes nothing but its time.
 */
struct query {
	const struct outset *outset;
	struct extent extent;
	enum load_buffering load_buffering;
	bool across_interrupts;
	u32 resting;
	enum locklab_model model;
	bool safety;
	bool progress;
	bool may_stall;
	bool until_fault;
	bool until_unsafe;
	bool unreduced;
	enum keeping keeps;
	int cores;
	u64 steps;
	u64 steps_after_fault;
};

/**
 * struct result - what a search has found; the witnesses are the caller's to free
 * @unsafe: a failure of safety
 * @stall: a wait that never ends
 * @stall_kind: which sort
 * @error: a crash, or the like
 * @race: a data race
 * @executions: how many were complete
 * @steps: a measure of the work that is the same on every machine
 * @retries_cut: a loop could have gone on
 * @dropped_racy: as in &struct unfolding
 * @open_wait: why a wait has been seen neither to end nor to repeat
 * @stopped_by: the limit that ended the search, if any
 */
struct result {
	struct witness *unsafe;
	struct witness *stall;
	enum locklab_flaw stall_kind;
	struct witness *error;
	struct witness *race;
	u64 executions;
	u64 steps;
	bool retries_cut;
	bool dropped_racy;
	enum stop open_wait;
	enum stop stopped_by;
};

/* @frames may serve one search after another. */
struct result search_executions(struct automaton *automaton, struct frames *frames,
				const struct kind *kind, const struct query *query);
void result_free(struct result *result);

#endif
