/* SPDX-License-Identifier: GPL-2.0 */
/* A state of threads over shared memory. */
#ifndef LOCKLAB_CHECK_STATES_PROGRAM_H
#define LOCKLAB_CHECK_STATES_PROGRAM_H

#include "check/search/kind.h"

/* @pending numbers the stores in the buffers. The slots' values and the kind's bytes come last. */
struct state {
	u32 pending;
	u16 at[];
};

/*
 * @patience_offset is 0 if a state has no such bytes. @replayed is, in a replay, the very frame
 * that each thread's code has produced, and @written what the code has left in each slot, though a
 * state may have forgotten it. @orbits is NULL unless the space is symmetric.
 */
struct program {
	const struct memory_model *model;
	size_t patience_offset;
	size_t own_offset;
	struct intern pendings;
	u32 replayed[MAX_ALL_THREADS];
	u64 written[MAX_SLOTS];
	struct orbits *orbits;
};

/* canonical.c: as in &struct system */
u32 make_canonical(struct space *space, void *state);
void renumber_threads(struct space *space, void *state, u32 permutation);

#endif
