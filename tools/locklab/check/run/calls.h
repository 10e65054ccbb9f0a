/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The loop that each thread goes round: its calls into the algorithm, and the places between them.
 */
#ifndef LOCKLAB_CHECK_CALLS_H
#define LOCKLAB_CHECK_CALLS_H

#include "check/run/image.h"
#include "check/run/op.h"

/* Those who lock or write come first; readers and tries second. */
enum side { FIRST_SIDE, SECOND_SIDE, SIDES };

/* The address of the condition that an await gets. The search answers it. */
#define CONDITION ((u64)MAX_SEGMENTS << SEGMENT_SHIFT)

/* A call of one of the descriptor's functions. One that returns nothing gives @usual_result. */
struct invocation {
	u64 function;
	u64 argument[5];
	bool usual_result;
};

/* A call of the operation @name for @thread, with any further arguments. */
#define operation(image, name, thread, ...)                             \
	((struct invocation){ (uintptr_t)(image)->algorithm->ops->name, \
			      { state_of(image, 0), thread, (image)->threads, __VA_ARGS__ } })

/* How the operation that a thread has come to depends on the load that is being followed. */
enum {
	CHANGES_ADDRESS = 1,
	CHANGES_VALUE = 2,
	CHANGES_COURSE = 4,
	/* The thread might never get here, nor to anything that follows. */
	CHANGES_ALL = 8,
};

/* Of a run, beside its frame: that, whether more can, whether it has waited, and its lines. */
struct outcome {
	u8 changes;
	bool still_depends;
	bool spun;
	u32 route;
};

/**
 * struct protocol - how a thread uses one kind of algorithm
 * @roles: how many it can choose from when it starts; NULL for one, or with @sides
 * @enter: its first call
 * @after: where that leaves it: OP_CRITICAL, OP_IDLE or OP_DONE; NULL for the first
 * @leave: its call after OP_CRITICAL, which gives true if the section was void
 * @member: what to call a thread, if not that
 * @sides: it has the two roles of &enum side, which the properties tell apart
 * @second_may_fail: the second side's first call may return without a section
 * @second_is_tentative: the second side's section counts only if the call after it agrees
 */
struct protocol {
	int (*roles)(const struct image *image);
	struct invocation (*enter)(const struct image *image, const struct call *call);
	enum op_kind (*after)(const struct image *image, const struct call *call, u64 result);
	struct invocation (*leave)(const struct image *image, const struct call *call);
	const char *member;
	bool sides;
	bool second_may_fail;
	bool second_is_tentative;
};

/* Give the image a state for so many threads, 0 for the default, and run init() on it. */
void prepare_image(struct image *image, unsigned int threads);

/* The frames that these return are valid until the next call of one. */
const struct frame *first_frame(const struct image *image, int thread);
/* @answer is the value read, the role chosen, or a condition's truth. None is at OP_RETURN. */
const struct frame *next_frame(const struct image *image, const struct frame *frame, u64 answer);
/* The same, but this answer is the load to follow. */
const struct frame *follow_answer(const struct image *image, const struct frame *frame, u64 answer);
/* That of the last of those. */
struct outcome last_outcome(const struct image *image);
/* Make *@kept, which may be NULL, a copy that lasts. */
void keep_frame(struct frame **kept, const struct frame *frame);
/* Run it to its end, straight on the memory. The frame is at OP_RETURN or OP_ERROR. */
const struct frame *run_directly(const struct image *image, struct invocation invocation);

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
