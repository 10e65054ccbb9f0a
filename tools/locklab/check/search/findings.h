/* SPDX-License-Identifier: GPL-2.0 */
/* What is known of an algorithm with one number of threads. */
#ifndef LOCKLAB_CHECK_FINDINGS_H
#define LOCKLAB_CHECK_FINDINGS_H

#include "base/properties.h"
#include "check/search/executions/executions.h"
#include "check/search/graph.h"

#define OUT_OF_REACH "the bound on rounds and retries"

enum verdict { UNKNOWN, HOLDS, FAILS };

/* A variable, and a mask of the threads that spin on it. */
struct awaited {
	struct label name;
	u32 threads;
};

/**
 * struct exact - how far the search through executions has come
 * @wanted: the model calls for one
 * @extent: the widest that is complete; without rounds if none is
 * @retries_cut: the bound on retries made a difference there
 * @executions: how many it had
 * @stopped_by: the limit that ended one which was required, or NULL
 */
struct exact {
	bool wanted;
	struct extent extent;
	bool retries_cut;
	u64 executions;
	const char *stopped_by;
};

/**
 * struct overtaking - how the threads of one side are overtaken
 * @most: as &component.overtakes
 * @depth: as &component.depth
 * @sweeps: as from count_sweeps(), if that was worth asking
 * @grows: @depth grows with the bound on values
 * @may_starve: so does @sweeps, so the bound hides whether one can starve
 */
struct overtaking {
	u32 most;
	u32 depth;
	u32 sweeps;
	bool grows;
	bool may_starve;
};

/**
 * struct findings - of one search or of several, with wider bounds each
 * @verdict: on each property; for OVERTAKES, on whether @overtakes is final and as claimed
 * @witness: for each, or NULL. What has one was seen, and no later search takes it back.
 * @error: that of an error which ended the search, or NULL
 * @progress_fault: how progress fails
 * @overtakes: the most that were seen, or UNBOUNDED
 * @overtakes_grow: they grow with a bound
 * @side: the same for writers and readers; without readers, all threads are of the first
 * @bounds: of the search through states that the verdicts are from
 * @sightings: likewise
 * @cut_at: the variable that met the bound on values
 * @cut_size: its size in bytes
 * @cut_counts: its values have come like those of a plain counter
 * @awaited: what the threads spin on
 * @awaiteds: how many variables that is
 * @states: of that search; 0 if none has been made
 * @memory: likewise
 * @inherited: that search was made for other orderings, which are the same to it
 * @all_states: of all searches
 * @stopped_by: the limit that left that search incomplete, or NULL
 * @outgrown: that was the time or the memory, with so many threads that executions must do
 * @narrowed_by: the time or the memory, if that has ended any search, even an optional one
 * @exact: the search through executions
 * @beyond: the same without load buffering, where that has made @exact too dear to widen
 * @endless: a program can go on for ever, with all its threads in loops that have no way out
 * @unreached: a line that the search through states has run, and none through executions
 */
struct findings {
	enum verdict verdict[PROPERTIES];
	struct witness *witness[PROPERTIES];
	struct witness *error;
	enum locklab_flaw progress_fault;
	u32 overtakes;
	bool overtakes_grow;
	struct overtaking side[SIDES];
	struct bounds bounds;
	struct sightings sightings;
	struct label cut_at;
	int cut_size;
	bool cut_counts;
	struct awaited *awaited;
	int awaiteds;
	u32 states;
	size_t memory;
	bool inherited;
	u64 all_states;
	const char *stopped_by;
	bool outgrown;
	const char *narrowed_by;
	struct exact exact;
	struct exact beyond;
	bool endless;
	const struct locklab_site *unreached;
};

static inline enum property starvation_of(enum side side)
{
	return side == FIRST_SIDE ? WRITERS_STARVATION_FREE : READERS_STARVATION_FREE;
}

static inline bool is_starvation(enum property property)
{
	return property == STARVATION_FREE || property >= WRITERS_STARVATION_FREE;
}

/* The evidence for a failure of @property, or NULL. */
const struct witness *witness_for(const struct findings *findings, enum property property);

/* properties.c: add the failures that @graph shows */
void find_failures(struct findings *findings, struct graph *graph);
/* Make *@witness the way over @edge, unless there is one already or that is NONE. */
void record_edge(struct witness **witness, const struct graph *graph, u32 edge, const char *title);

/* waits.c: from the points of the last search */
void find_waits(struct findings *findings, const struct automaton *automaton);

#endif
