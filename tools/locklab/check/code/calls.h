/* SPDX-License-Identifier: GPL-2.0 */
/* The loop that each lane goes round: its calls into the algorithm, and the places between them. */
#ifndef LOCKLAB_CHECK_CALLS_H
#define LOCKLAB_CHECK_CALLS_H

#include "check/code/image.h"
#include "check/code/op.h"

/* Those who lock or write come first; readers and tries second. */
enum side { FIRST_SIDE, SECOND_SIDE, SIDES };

/**
 * struct protocol - how a thread uses one kind of algorithm
 * @roles: how many it can choose from when it starts; NULL for one, or with @sides
 * @enter: its first call
 * @after: where that leaves it: OP_CRITICAL, OP_IDLE or OP_DONE; NULL for the first
 * @leave: its call after OP_CRITICAL; true if the section was void
 * @member: what to call a thread, if not that
 * @sides: it has the two roles of &enum side, which the properties tell apart
 * @second_may_fail: the second side's first call may return without a section
 * @second_is_tentative: the second side's section counts only if the call after it agrees
 */
struct protocol {
	int (*roles)(const struct image *image);
	u64 (*enter)(const struct image *image, const struct call *call);
	enum op_kind (*after)(const struct image *image, const struct call *call, u64 result);
	bool (*leave)(const struct image *image, const struct call *call);
	const char *member;
	bool sides;
	bool second_may_fail;
	bool second_is_tentative;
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
	if (image->protocol->sides)
		return SIDES;
	return image->protocol->roles ? image->protocol->roles(image) : 1;
}

static inline bool is_tentative(const struct image *image, int role)
{
	return image->protocol->second_is_tentative && role == SECOND_SIDE;
}

static inline bool is_trying(const struct image *image, const struct call *call)
{
	return image->protocol->second_may_fail && call->role == SECOND_SIDE &&
	       call->entry == CALL_ENTER;
}

#endif
