/* SPDX-License-Identifier: GPL-2.0 */
/* Threads over shared memory: their state, and what a memory model has to provide. */
#ifndef LOCKLAB_CHECK_PROGRAM_H
#define LOCKLAB_CHECK_PROGRAM_H

#include "check/automaton.h"
#include "check/system.h"

#define MAX_PENDING_SIZE (MAX_LANES * MAX_BUFFER * sizeof(u16))

/*
 * @pending numbers what the memory model has under way; 0 is nothing. After the
 * lanes' points come a byte for each slot, and then the workload's bytes.
 */
struct state {
	u32 pending;
	u16 at[];
};

/**
 * struct move - a lane's step, with the state unpacked
 * @step: the step
 * @lane: who takes it
 * @point: the operation under way
 * @at: each lane's point
 * @value: each slot's value
 * @workload: the workload's bytes
 * @stored: the step has made a visible store
 * @dirty: @pending has changed
 * @size: bytes in @pending
 * @pending: the memory model's
 */
struct move {
	struct step *step;
	int lane;
	const struct point *point;
	u16 *at;
	u8 *value;
	u8 *workload;
	bool stored;
	bool dirty;
	size_t size;
	u64 pending[MAX_PENDING_SIZE / sizeof(u64)];
};

/**
 * struct memory_model - how accesses meet memory
 * @load: gives the index of the value read; -1 if a bound forbids it
 * @store: gives 0, or -1 likewise
 * @rmw: as @load
 * @fence: gives 0 or -1
 * @fence_is_local: whether nothing is lost by executing it at once
 * @catch_up: the memory's own step for a lane; gives 0 or -1
 * @facts: adds the memory's actors, and takes away threads whose doorway is not yet visible
 * @write_data: the lane writes the data that the algorithm protects, with a tag
 * @read_data: it reads it; gives the lane of a write with another tag that it may miss, or -1
 * @settle: tidies up at the end of a step
 *
 * Only the first three are required. The memory's actor for a lane is image.lanes + lane.
 */
struct memory_model {
	int (*load)(struct move *move);
	int (*store)(struct move *move);
	int (*rmw)(struct move *move);
	int (*fence)(struct move *move);
	bool (*fence_is_local)(const struct move *move);
	int (*catch_up)(struct move *move);
	void (*facts)(const void *pending, size_t size, struct facts *facts);
	void (*write_data)(struct move *move, int tag);
	int (*read_data)(struct move *move, int tag);
	void (*settle)(struct move *move);
};

extern const struct memory_model sc_model, tso_model, weak_model;
extern const struct memory_model *memory_model;

/* sc.c: memory itself, which the other two build on */
int sc_load(struct move *move);
int sc_rmw(struct move *move);
int value_after(const struct point *point, int old);
int write_memory(struct move *move, const struct point *point);
void tell_access(struct move *move, int index);
struct label value_in(const struct point *point, int index);

/* workload.c: what the threads use the algorithm for, and what must not happen */
size_t workload_size(void);
bool may_stay_idle(void);
int workload_start(struct move *move);
int workload_ready(struct move *move);
void workload_return(struct move *move);
void workload_pass(struct move *move);

/* program.c */
struct place place_of_move(const struct move *move);

/* waits.c */
json_t *awaited_variables(void);

static inline const struct point *point_at(const struct move *move, int lane)
{
	return &automaton.point[move->at[lane]];
}

/* Whether the lane's stores still belong to its doorway. */
static inline bool in_doorway(const struct point *point)
{
	return point->call.entry == CALL_ENTER && !point->past_doorway;
}

#endif
