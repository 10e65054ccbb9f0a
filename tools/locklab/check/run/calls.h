/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The loop that each thread goes round: its calls into the algorithm, and the places between them.
 */
#ifndef LOCKLAB_CHECK_CALLS_H
#define LOCKLAB_CHECK_CALLS_H

#include "check/run/handlers.h"
#include "check/run/op.h"

/* A role is what a thread does in one round. Where there are sides, it is a mask of these. */
enum { ROLE_LOCKS = 0, ROLE_READS = 1, ROLE_TRIES = 2, SIDED_ROLES = 4 };

/* Without readers, all threads count as writers. */
enum side { WRITERS, READERS, SIDES };

/* The address of the condition that an await gets. The search answers it. */
#define CONDITION ((u64)MAX_SEGMENTS << SEGMENT_SHIFT)

/* A call of one of the descriptor's functions. One that returns nothing gives @usual_result. */
struct invocation {
	u64 function;
	u64 argument[5];
	bool usual_result;
};

/* A call of the operation @name for @thread, with any further arguments. */
#define operation(image, name, thread, ...)                                      \
	((struct invocation){ (uintptr_t)(image)->algorithm->ops->name,          \
			      { state_of(image, lock_of(image, thread)), thread, \
				(image)->contenders, __VA_ARGS__ } })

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
 * @roles: a bit for each role that a thread can take; NULL if there is only role 0
 * @enter: its first call
 * @after: where that leaves it: OP_CRITICAL, OP_IDLE or OP_DONE; NULL for the first
 * @leave: its call after OP_CRITICAL, which gives true if the section was void
 * @member: what to call a thread, if not that
 * @sides: its roles are made of ROLE_READS and ROLE_TRIES, which the properties tell apart
 * @reads_are_tentative: a reader's section counts only if the call after it agrees
 * @takes_handlers: an interrupt handler can make a round too
 */
struct protocol {
	u64 (*roles)(const struct image *image);
	struct invocation (*enter)(const struct image *image, const struct call *call);
	enum op_kind (*after)(const struct image *image, const struct call *call, u64 result);
	struct invocation (*leave)(const struct image *image, const struct call *call);
	const char *member;
	bool sides;
	bool reads_are_tentative;
	bool takes_handlers;
};

/* Give the image a state for so many threads, 0 for the default, and initialise it. */
void prepare_image(struct image *image, unsigned int threads);

/* The frames that these return are valid until the next call of one. */
const struct frame *first_frame(const struct image *image, int thread);
/* @answer is the value read, a place in the list of roles, or a truth. None is at OP_RETURN. */
const struct frame *next_frame(const struct image *image, const struct frame *frame, u64 answer);
/* The same, but this answer is the load to follow. */
const struct frame *follow_answer(const struct image *image, const struct frame *frame, u64 answer);
/* That of the last of those. */
struct outcome last_outcome(const struct image *image);
/* Make *@kept, which may be NULL, a copy that lasts. */
void keep_frame(struct frame **kept, const struct frame *frame);
/* Run it to its end, straight on the memory. The frame is at OP_RETURN or OP_ERROR. */
const struct frame *run_directly(const struct image *image, struct invocation invocation);

/* roles.c: the length of the thread's list of roles, and the role at a place in it */
int roles_of(const struct image *image, int thread);
int role_at(const struct image *image, int thread, int answer);
/* The way back: the first thread that has @role, or -1; and its place in that thread's list. */
int first_in_role(const struct image *image, int role);
int answer_for_role(const struct image *image, int thread, int role);
/* Whether it is worth one thread's while to make many rounds in @role. Two groups stand for all. */
bool is_typical_role(const struct image *image, int role);
bool has_tries(const struct image *image);
/* How many threads are not bound to write. */
int readers_of(const struct image *image);
/* Whether some only write and others only read. */
bool roles_differ(const struct image *image);
/* Whether @thread takes part in a search with only @count. Both sides do. */
bool is_among(const struct image *image, int thread, int count);

/* Beyond those of any check, threads share their own variables, and thread_init is left out. */
static inline bool is_too_many_to_init(const struct image *image)
{
	return image->algorithm->traits->thread_init && image->threads > MAX_ALL_THREADS;
}

static inline bool is_try(const struct image *image, int role)
{
	return image->protocol->sides && role & ROLE_TRIES;
}

static inline bool is_tentative(const struct image *image, int role)
{
	return image->protocol->reads_are_tentative && role & ROLE_READS;
}

static inline bool is_trying(const struct image *image, const struct call *call)
{
	return is_try(image, call->role) && call->entry == CALL_ENTER;
}

#endif
