/* SPDX-License-Identifier: GPL-2.0 */
/* What the searches have seen of an algorithm with one number of threads. It has no verdicts. */
#ifndef LOCKLAB_CHECK_FINDINGS_H
#define LOCKLAB_CHECK_FINDINGS_H

#include "base/properties.h"
#include "check/model/memory.h"
#include "check/run/calls.h"

/* As a number of overtakes. */
#define UNBOUNDED 0xffff

/**
 * struct terms - what is asked
 * @threads: how many there are
 * @applies: a bit for each property that means anything here, and is to be decided
 * @left_out: for each other one that means anything
 * @claimed: for each that the descriptor or the user claims
 * @expected: and for each whose failure is a fault
 * @most_overtakes: if those are expected
 * @is_program: it has no rounds, so nothing holds of it within a bound
 */
struct terms {
	int threads;
	u32 applies;
	u32 left_out;
	u32 claimed;
	u32 expected;
	u32 most_overtakes;
	bool is_program;
};

#define MAX_COUNTERS 8

/**
 * struct counter - a variable that has met the bound on values, or was on its way to a threshold
 * @name: for people
 * @address: of its first byte
 * @size: in bytes
 * @is_plain: its values have come by equal steps
 * @threshold: the farthest that it has, short of its wrap
 * @steps: how far that is; 0 if there is none
 * @near_steps: the same for the farthest that the bound on values could be widened to
 */
struct counter {
	struct label name;
	const u8 *address;
	int size;
	bool is_plain;
	u64 threshold;
	u64 steps;
	int near_steps;
};

/**
 * struct state_record - of a search through states
 * @stop: what has ended it before its end
 * @bounds: its own
 * @sightings: what its steps have seen
 * @counter: first the variable that was cut off first, and then others
 * @counters: how many
 * @count: of its states; 0 if none has been made
 * @memory: in bytes
 * @stall_sweeps: with @cut_in_wait, how long nobody may pass; UINT8_MAX if that tells nothing
 * @cut_in_wait: the bound on values has ended a wait, and not just the rounds
 * @outgrown: @stop is the time or the memory, with so many threads that executions must do
 * @inherited: it was made for other orderings, which are the same to it
 * @endless: a program can go on for ever, with all its threads in loops that have no way out
 */
struct state_record {
	enum stop stop;
	struct bounds bounds;
	struct sightings sightings;
	struct counter counter[MAX_COUNTERS];
	int counters;
	u32 count;
	size_t memory;
	u32 stall_sweeps;
	bool cut_in_wait;
	bool outgrown;
	bool inherited;
	bool endless;
};

/**
 * struct extent - what makes the executions finite
 * @rounds: how often each thread may use the algorithm
 * @repeats: how many of those uses in all may be other than a thread's first
 * @retries: how often one call may go round a loop that writes; a mere wait has no limit
 * @threads: if not 0, the others stay in their non-critical sections
 * @runner: if not 0, one more than the role of all further rounds, which one thread makes
 */
struct extent {
	int rounds;
	int repeats;
	int retries;
	int threads;
	int runner;
};

/**
 * struct execution_record - of the widest search through executions that is complete
 * @wanted: the model calls for one
 * @extent: its own; without rounds if there is none
 * @retries_cut: the bound on retries made a difference there
 * @count: of its executions
 * @stop: what has ended another that was required
 */
struct execution_record {
	bool wanted;
	struct extent extent;
	bool retries_cut;
	u64 count;
	enum stop stop;
};

/**
 * struct late_record - of the searches in late rounds
 * @stop: what has left one of them without an answer
 * @gave_up: why some were not made, or not to their end
 * @wrapped: a bit for each of &state_record.counter that has been searched across its wrap
 * @met: and for each that has at its threshold
 * @runner_rounds: those of one thread in a complete search through executions, or 0
 */
struct late_record {
	enum stop stop;
	enum stop gave_up;
	u32 wrapped;
	u32 met;
	int runner_rounds;
};

/**
 * struct further_record - of the look with another number of threads
 * @threads: 0 if there has been none
 * @stop: what has cut it short
 * @failed: a bit for each expected property that fails there, although that may be meant to
 */
struct further_record {
	int threads;
	enum stop stop;
	u32 failed;
};

/* A variable, and a mask of the threads that spin on it. */
struct awaited {
	struct label name;
	u32 threads;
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
 * struct findings - of all searches
 * @terms: of the check
 * @witness: for each property, or NULL. What has one was seen, and no later search takes it back.
 * @error: that of an error which ended the search, or NULL
 * @progress_fault: how progress fails
 * @overtakes: the most that were seen, or UNBOUNDED
 * @overtakes_grow: they grow with a bound
 * @side: the same for writers and readers; without readers, all threads are writers
 * @awaited: what the threads spin on
 * @awaiteds: how many variables that is
 * @states: the widest such search that is complete, or else the one that was required
 * @executions: likewise
 * @beyond: the same without load buffering, where that has made @executions too dear to widen
 * @rounds_across: for how many rounds that has been searched across interrupts too
 * @late: those searches
 * @further: that look
 * @all_states: of all searches
 * @values_of_waits: the bound on values with which no wait is cut off, if the usual is too low
 * @most_values: the widest bound on values of a complete search
 * @waits_end: a bit for each model under which shows_end_of_waits() has been true
 * @wait_counts: there has been room to show that, and it is not so
 * @narrowed_by: the time or the memory, if that has ended any search, even an optional one
 * @open_wait: why a wait at the end of some execution has not been seen to end, nor to repeat
 * @unconfirmed: a bit for each property that may fail by noise, which real values have not shown
 * @by_monitor: or unless a store that changes nothing wakes a thread from wfe
 * @may_be_misread: the calls were guessed, and other ones may have no fault
 * @uncovered: a line that the search through states has run, and none through executions
 */
struct findings {
	struct terms terms;
	struct witness *witness[PROPERTIES];
	struct witness *error;
	enum locklab_flaw progress_fault;
	u32 overtakes;
	bool overtakes_grow;
	struct overtaking side[SIDES];
	struct awaited *awaited;
	int awaiteds;
	struct state_record states;
	struct execution_record executions;
	struct execution_record beyond;
	int rounds_across;
	struct late_record late;
	struct further_record further;
	u64 all_states;
	int values_of_waits;
	int most_values;
	u32 waits_end;
	bool wait_counts;
	enum stop narrowed_by;
	enum stop open_wait;
	u32 unconfirmed;
	bool by_monitor;
	bool may_be_misread;
	const struct locklab_site *uncovered;
};

static inline enum property starvation_of(enum side side)
{
	return side == WRITERS ? WRITERS_STARVATION_FREE : READERS_STARVATION_FREE;
}

static inline bool is_starvation(enum property property)
{
	return STARVATION & BIT(property);
}

static inline bool asks_safety(const struct findings *findings)
{
	return findings->terms.applies & BIT(SAFETY);
}

/* Where nobody makes progress, somebody starves. */
static inline bool asks_progress(const struct findings *findings)
{
	return findings->terms.applies & (BIT(PROGRESS) | STARVATION);
}

/* Whether a failure of safety, or of progress, is still worth looking for. */
static inline bool is_open(const struct findings *findings, enum property property)
{
	return (property == SAFETY ? asks_safety : asks_progress)(findings) &&
	       !findings->witness[property];
}

static inline bool misses_threshold(const struct findings *findings, int counter)
{
	return findings->states.counter[counter].steps >= findings->most_values &&
	       !(findings->late.met & BIT(counter));
}

/* The first witness of a kind stays. */
static inline void take_witness(struct witness **place, struct witness **found)
{
	if (*place)
		return;
	*place = *found;
	*found = NULL;
}

/* findings.c: the evidence for a failure of @property, or NULL */
const struct witness *witness_for(const struct findings *findings, enum property property);
void findings_free(struct findings *findings);

#endif
