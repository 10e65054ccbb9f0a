/* SPDX-License-Identifier: GPL-2.0 */
/* A state from which the threads can set out, in place of the initial one. */
#ifndef LOCKLAB_CHECK_OUTSET_H
#define LOCKLAB_CHECK_OUTSET_H

#include "check/run/image.h"
#include "check/run/op.h"

/**
 * struct outset - a state that sequential consistency reaches
 * @goal: a passage that a thread can take from here, within its next round
 * @steps: how far it lies from the initial state
 * @frame: of each thread
 * @round: 1 for a thread whose round has begun, else 0
 * @store: one for each variable, with its value
 * @stores: how many
 */
struct outset {
	u32 goal;
	u32 steps;
	struct frame *frame[MAX_ALL_THREADS];
	u8 round[MAX_ALL_THREADS];
	struct op *store;
	int stores;
};

/* A NULL @outset stands for the initial state. */
u64 value_at_outset(const struct outset *outset, const struct image *image, const u8 *address,
		    int size);
void outset_free(struct outset *outset);

#endif
