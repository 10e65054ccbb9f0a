/* SPDX-License-Identifier: GPL-2.0 */
/* The loop that each lane goes round: its calls into the algorithm, and the places between them. */
#ifndef LOCKLAB_CHECK_CALLS_H
#define LOCKLAB_CHECK_CALLS_H

#include "check/code/image.h"
#include "check/code/op.h"

/**
 * struct protocol - how a thread uses one kind of algorithm
 * @roles: how many it can choose from when it starts; NULL for one
 * @enter: its first call
 * @after: where that leaves it: OP_CRITICAL, OP_IDLE or OP_DONE; NULL for the first
 * @leave: its call after OP_CRITICAL
 */
struct protocol {
	int (*roles)(const struct image *image);
	u64 (*enter)(const struct image *image, const struct call *call);
	enum op_kind (*after)(const struct image *image, const struct call *call, u64 result);
	void (*leave)(const struct image *image, const struct call *call);
};

/* Give the image a state for so many threads, 0 for the default, and run init() on it. */
void prepare_image(struct image *image, unsigned int threads);

/* The frames that these return are valid until the next call of one. */
const struct frame *first_frame(const struct image *image, int lane);
/* @answer is the value read, the role chosen, or a condition's truth. None is at OP_RETURN. */
const struct frame *next_frame(const struct image *image, const struct frame *frame, u64 answer);
/* Run @function to its end on real memory, guarded against crashes and endless loops. */
const struct frame *run_directly(const struct image *image, u64 (*function)(void *arg), void *arg);

/* The condition to hand to an await: the search answers it. */
bool ask_condition(void *unused);

static inline int roles_of(const struct image *image)
{
	return image->protocol->roles ? image->protocol->roles(image) : 1;
}

#endif
