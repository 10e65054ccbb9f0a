/* SPDX-License-Identifier: GPL-2.0 */
/* Memory models that take one step at a time, for the search through states. */
#ifndef LOCKLAB_CHECK_MEMORY_H
#define LOCKLAB_CHECK_MEMORY_H

#include "check/code/automaton.h"
#include "check/model/witness.h"

#define MAX_BUFFER 16
#define MAX_CUT_WRITES 32

/**
 * struct bounds - what makes a search through states finite
 * @model: the memory model; LOCKLAB_SC or LOCKLAB_TSO
 * @values: different values of a counter, or numbers in messages
 * @buffer: stores in a store buffer, or messages in a channel
 * @threads: if not 0, the others stay in their non-critical sections
 * @whole_bytes: @values does not limit a variable of one byte
 * @unreduced: each access is a step of its own, and each store waits in its buffer
 * @provisional: a search with more values follows if these cut anything off
 */
struct bounds {
	enum locklab_model model;
	int values;
	int buffer;
	int threads;
	bool whole_bytes;
	bool provisional;
	bool unreduced;
};

/*
 * What the steps of a search saw, besides states. @cut_write has one point of each access that has
 * met the bound on values. @costs is a mask of message counts.
 */
struct sightings {
	bool values_cut;
	bool buffer_full;
	bool truncated;
	const struct location *cut_at;
	const struct point *cut_write[MAX_CUT_WRITES];
	int cut_writes;
	int max_inside;
	int fewest_tokens;
	int most_tokens;
	u64 costs;
};

/**
 * struct memory - the memory in one step of one thread
 * @automaton: the code
 * @bounds: of the search
 * @sightings: likewise
 * @witness: in a replay, what gets the acts
 * @place: in a replay, that of the operation under way
 * @thread: who takes the step
 * @cpu: whose store buffer that has
 * @point: the operation under way
 * @value: for each slot, the number of its value; in two bytes if &layout.wide
 * @queued_unseen: the step has ended a doorway, and has done nothing yet that others can see
 * @changed: it has changed a value
 * @dirty: it has changed @pending
 * @count: the length of @pending
 * @pending: the points of the stores in the buffers, by CPU and then by age
 */
struct memory {
	struct automaton *automaton;
	const struct bounds *bounds;
	struct sightings *sightings;
	struct witness *witness;
	struct place place;
	int thread;
	int cpu;
	const struct point *point;
	void *value;
	bool queued_unseen;
	bool changed;
	bool dirty;
	int count;
	u16 pending[MAX_ALL_THREADS * MAX_BUFFER];
};

/**
 * struct memory_model - how accesses meet memory
 * @access: gives the answer's number, 0 for a store, or -1 if a bound forbids the access
 * @fence: a full barrier; gives 0 or -1
 * @fence_is_local: whether nothing is lost by executing that at once
 * @store_is_local: whether a store only joins a buffer, where no other thread can see it
 * @catch_up: the memory's own step for the thread; gives 0 or -1
 *
 * Only the first is required.
 */
struct memory_model {
	int (*access)(struct memory *m);
	int (*fence)(struct memory *m);
	bool (*fence_is_local)(const struct memory *m);
	bool (*store_is_local)(const struct memory *m);
	int (*catch_up)(struct memory *m);
};

extern const struct memory_model sc_model, tso_model;

/* sc.c: memory itself, which the other builds on. All take and give numbers of whole values. */
int value_after(struct memory *m, const struct point *point, int old);
int write_memory(struct memory *m, const struct point *point);
/* The access under way finds value number @number. Returns the answer's. */
int answer_access(struct memory *m, int number);

static inline bool has_pending_store(const struct memory *m, int cpu)
{
	for (int i = 0; i < m->count; i++)
		if (m->automaton->point[m->pending[i]].cpu == cpu)
			return true;
	return false;
}

static inline int number_in_slot(const struct layout *layout, const void *values, int slot)
{
	return unlikely(layout->wide) ? ((u16 *)values)[slot] : ((u8 *)values)[slot];
}

static inline int number_in(const struct layout *layout, const void *values,
			    const struct location *location)
{
	return location->slot < 0 ? 0 : number_in_slot(layout, values, location->slot);
}

static inline void put_number(const struct layout *layout, void *values, int slot, int number)
{
	if (unlikely(layout->wide))
		((u16 *)values)[slot] = number;
	else
		((u8 *)values)[slot] = number;
}

static inline int value_in(const struct memory *m, const struct location *location)
{
	return number_in(&m->automaton->layout, m->value, location);
}

#endif
