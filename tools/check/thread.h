/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The algorithm's compiled code as a coroutine. It runs up to its next shared
 * access and leaves a frame: that access and a copy of its stack. A frame can
 * be resumed any number of times, with any value as the answer.
 */
#ifndef LOCKLAB_CHECK_THREAD_H
#define LOCKLAB_CHECK_THREAD_H

#include <locklab/thread.h>

#include "check/image.h"

enum op_kind {
	OP_LOAD,
	OP_STORE,
	OP_RMW,
	OP_FENCE,
	/* An await tests its condition. */
	OP_READY,
	OP_RETURN,
	OP_ERROR,
	/* Between calls, where there is no stack. */
	OP_IDLE,
	OP_CRITICAL,
	OP_RESTART,
	OP_DONE,
};

enum op_error { ERROR_CRASH, ERROR_LOOP, ERROR_WILD, ERROR_STACK, ERROR_MISALIGNED, ERROR_SEND };

/**
 * struct op - what a thread does next; it has no padding, so that it can be compared
 * @kind: an &enum op_kind
 * @size: of the access
 * @order: an &enum locklab_order
 * @what: an &enum locklab_rmw, &enum locklab_fence or &enum op_error
 * @plain: the access is not marked
 * @after_fence: smp_mb__before_atomic() came before this atomic operation
 * @pointee: if it reads a pointer, the size of the target
 * @address: of the access
 * @value: to store, the operand, the value returned, or a crash's signal
 * @expected: by a cmpxchg()
 */
struct op {
	u8 kind;
	u8 size;
	u8 order;
	u8 what;
	bool plain;
	bool after_fence;
	u16 pointee;
	u8 *address;
	u64 value;
	u64 expected;
};

enum entry { CALL_ENTER, CALL_EXIT, CALL_HELPER, CALL_DIRECT };

/**
 * struct call - the call into the algorithm that a thread is in
 * @lane: who calls
 * @entry: an &enum entry; the algorithm's kind says which function that is
 * @group: for a group lock
 * @wrote: it has made a marked write, or waited
 * @marked: it has passed locklab_doorway()
 * @fence_next: smp_mb__before_atomic() waits for its atomic operation
 * @made_rmw: smp_mb__after_atomic() has an operation to go with
 */
struct call {
	u16 lane;
	u8 entry;
	u8 group;
	bool wrote;
	bool marked;
	bool fence_next;
	bool made_rmw;
};

/* A plain write is announced before it is made, so it stays in @written until the next hook. */
struct frame {
	struct op op;
	struct call call;
	const struct locklab_site *site;
	const void *pc;
	u8 *written;
	size_t written_size;
	const void *written_pc;
	void *jump[5];
	size_t depth;
	u8 stack[];
};

/* Have @site act with a weaker ordering, or as a weaker fence. */
struct weakening {
	const struct locklab_site *site;
	int to;
};

#define NO_FENCE (-1)

/**
 * struct machine - what the hooks share
 * @frame: of the thread that runs
 * @running: false while the checker calls the descriptor's functions itself
 * @spun: the thread has called cpu_relax() since it was resumed
 * @weakening: in force
 * @send: takes a message algorithm's messages; false refuses one
 */
struct machine {
	struct frame *frame;
	bool running;
	bool spun;
	struct weakening weakening;
	bool (*send)(int to, const struct locklab_message *message);
};

extern struct machine machine;

/* thread.c: the frame that these return is valid until the next call of one. */
const struct frame *thread_call(int lane, enum entry entry, int group);
const struct frame *thread_resume(const struct frame *frame, u64 answer);
/* Run @function to its end on real memory, guarded against crashes and endless loops. */
const struct frame *thread_directly(void (*function)(void *arg), void *arg);
/* For the hooks. */
u64 thread_suspend(void);
void __noreturn thread_fail(enum op_error error, const void *address);
bool on_thread_stack(const void *address);

/* hooks.c */
u64 make_access(const struct op *op, const struct locklab_site *site);
bool check_ready(void *unused);
u64 perform(const struct op *op);
bool op_writes(const struct op *op, u64 old, u64 *new);
char *describe_error(const char *who, const struct op *op, const struct locklab_site *site,
		     const void *pc);

/* plain.c */
void flush_plain_write(void);

static inline size_t frame_size(const struct frame *frame)
{
	return sizeof(*frame) + frame->depth;
}

static inline u64 mask_of(int size)
{
	return ~0ULL >> (64 - 8 * size);
}

static inline struct place place_at(const struct locklab_site *site, const void *pc)
{
	return site ? (struct place){ site->file, site->line } : place_of(pc);
}

#endif
