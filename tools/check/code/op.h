/* SPDX-License-Identifier: GPL-2.0 */
/* What a thread of the algorithm does next, and where it stands while it waits to do it. */
#ifndef LOCKLAB_CHECK_OP_H
#define LOCKLAB_CHECK_OP_H

#include <locklab/thread.h>

#define MAX_THREADS 8
/* A lane is a thread or a helper. */
#define MAX_LANES 32

enum op_kind {
	OP_LOAD,
	OP_STORE,
	OP_RMW,
	OP_FENCE,
	/* An await tests its condition. */
	OP_READY,
	/* A try asks whether to give up. */
	OP_IMPATIENT,
	OP_RETURN,
	OP_ERROR,
	/* Between calls, where there is no stack. */
	OP_IDLE,
	OP_CRITICAL,
	/* Its section was void, and it is to make its first call again. */
	OP_AGAIN,
	OP_RESTART,
	OP_DONE,
};

enum op_error {
	ERROR_CRASH,
	ERROR_LOOP,
	ERROR_WILD,
	ERROR_STACK,
	ERROR_MISALIGNED,
	ERROR_SEND,
	/* The only one that is a fault of safety. */
	ERROR_ASSERTION,
};

/* One past &enum locklab_fence: a barrier that has been taken out. */
#define NO_FENCE (LOCKLAB_AFTER_ATOMIC + 1)

/**
 * struct op - what a thread does next; it has no padding, so that it can be compared
 * @kind: an &enum op_kind
 * @size: of the access
 * @order: an &enum locklab_order
 * @what: an &enum locklab_rmw, &enum locklab_fence or &enum op_error
 * @plain: the access is not marked
 * @before: a bit for each &enum locklab_fence that an amendment has put before the access
 * @after: the same after it
 * @address: of the access
 * @value: to store, the operand, the value returned, or a crash's signal
 * @expected: by a cmpxchg()
 */
struct op {
	u8 kind;
	u8 size;
	u8 order;
	u8 what;
	u16 plain;
	u8 before;
	u8 after;
	u8 *address;
	u64 value;
	u64 expected;
};

enum entry { CALL_ENTER, CALL_EXIT, CALL_HELPER, CALL_DIRECT };

/**
 * struct call - the call into the algorithm that a thread is in
 * @lane: who calls
 * @entry: an &enum entry; the &struct protocol says which function that is
 * @role: what the thread has come as, such as the group that it joins
 * @wrote: it has made a marked write, or waited
 * @marked: it has passed locklab_doorway()
 * @given: in the call after a tentative section, what the one before it has returned
 */
struct call {
	u16 lane;
	u16 entry;
	u16 role;
	bool wrote;
	bool marked;
	u64 given;
};

/*
 * A suspended thread. @pc is the place of an operation without a @site. A plain write is announced
 * before it is made, so it stays in @written until the next hook.
 */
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

#define MAX_AMENDMENTS 32

/* Have @site act with the ordering or as the fence @to, or put that fence before or after it. */
struct amendment {
	const struct locklab_site *site;
	enum { AMEND_ITSELF, AMEND_AFTER, AMEND_BEFORE } how;
	int to;
};

struct amendments {
	int count;
	struct amendment list[MAX_AMENDMENTS];
};

void amend(struct op *op, const struct locklab_site *site, const struct amendments *amendments);
/* Whether @op writes when it finds @old, and what. */
bool op_writes(const struct op *op, u64 old, u64 *new);
/* What @access finds if it would have found @found, but @store has written @value since. */
u64 overlay(const struct op *access, u64 found, const struct op *store, u64 value);
/* Carry out an access on real memory, which is little-endian. Returns the old value. */
u64 perform(const struct op *op);

static inline size_t frame_size(const struct frame *frame)
{
	return sizeof(*frame) + frame->depth;
}

static inline u64 mask_of(int size)
{
	return ~0ULL >> (64 - 8 * size);
}

static inline bool is_access(const struct op *op)
{
	return op->kind <= OP_RMW;
}

static inline bool is_read(const struct op *op)
{
	return op->kind == OP_LOAD || op->kind == OP_RMW;
}

/* Whether the search answers yes or no. */
static inline bool is_question(const struct op *op)
{
	return op->kind == OP_READY || op->kind == OP_IMPATIENT;
}

/* Whether @op is part of a thread's first call, or starts it. */
static inline bool is_entering(const struct call *call, const struct op *op)
{
	return call->entry == CALL_ENTER || op->kind == OP_IDLE || op->kind == OP_AGAIN;
}

static inline bool overlap(const struct op *a, const struct op *b)
{
	return a->address < b->address + b->size && b->address < a->address + a->size;
}

/* The mask of a fence, as in &op.before. */
static inline u8 fence_of(const struct op *op)
{
	return op->kind == OP_FENCE && op->what != NO_FENCE ? 1 << op->what : 0;
}

#endif
