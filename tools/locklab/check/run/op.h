/* SPDX-License-Identifier: GPL-2.0 */
/* What a thread of the algorithm does next, and where it stands while it waits to do it. */
#ifndef LOCKLAB_CHECK_OP_H
#define LOCKLAB_CHECK_OP_H

#include <assert.h>

#include <linux/bitops.h>

#include "lowered/lowered.h"

#define MAX_THREADS 8
#define MAX_PROGRAM_THREADS 16
/* With the helpers, which follow the others. */
#define MAX_ALL_THREADS 32

enum op_kind {
	OP_LOAD,
	OP_STORE,
	OP_RMW,
	OP_FENCE,
	/* An await tests its condition. */
	OP_READY,
	/* It asks an &enum question. */
	OP_IMPATIENT,
	/* It turns interrupts off. That is a step only where a handler could start before it. */
	OP_MASK,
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

/* Further bits of a mask of fences. After the last, earlier writes are complete. */
enum { ORDERS_LOAD_STORE = NO_FENCE, ORDERS_STORE_LOAD, COMPLETES, FENCE_BITS };

/*
 * Masks of fences, as C11 sees them. In a mask, the bit of LOCKLAB_ACQ_REL_FENCE says only that one
 * which acquires comes no later than one which releases.
 */
#define ALL_FENCES (BIT(NO_FENCE) - 1)
#define SC_FENCES BIT(LOCKLAB_MB)
#define DRAINING_FENCES (SC_FENCES | BIT(ORDERS_STORE_LOAD))
#define ACQ_REL_FENCES (SC_FENCES | BIT(LOCKLAB_ACQ_REL_FENCE))
#define ACQUIRING_FENCES (SC_FENCES | BIT(LOCKLAB_ACQUIRE_FENCE))
#define RELEASING_FENCES (SC_FENCES | BIT(LOCKLAB_RELEASE_FENCE))

/* What a step of a library, the kernel or the machine stands for. */
enum deed {
	NO_DEED,
	DEED_QUIET,
	DEED_CREATE,
	/* A thread waits to be started, which it may never be. */
	DEED_BEGIN,
	DEED_FINISH,
	DEED_JOIN,
	DEED_LOCK,
	DEED_TRY,
	DEED_UNLOCK,
	DEED_ONCE,
	DEED_ENLIST,
	DEED_SIGNAL,
	DEED_ARRIVE,
	DEED_SLEEP,
	DEED_WAKE,
	DEED_DOWN,
	DEED_UP,
	DEED_INIT,
	DEED_DESTROY,
	DEED_ALLOCATE,
	DEED_FREE,
	DEED_TRY_DOWN,
	DEED_SEND_EVENT,
	/* A thread in wfe looks at its reservation, or for an event. */
	DEED_WATCH,
	DEED_AWAIT_EVENT,
	/* A wait on a word reads it without going to sleep. A wake looks for sleepers. */
	DEED_LOOK,
	DEED_NOTIFY,
	/* From here on, the thread has the lock of that word's queue. */
	DEED_IN_QUEUE,
	DEED_ENQUEUE,
	DEED_TURN_AWAY,
	DEED_TIME_OUT,
	DEED_WAKE_NONE,
	DEEDS
};

#define DEED_BITS 5
static_assert(DEEDS - 1 < 1 << DEED_BITS, "struct op has no room for so many deeds");

/**
 * struct op - what a thread does next; it has no padding, so that it can be compared
 * @kind: an &enum op_kind
 * @size: of the access
 * @order: an &enum locklab_order
 * @what: an &enum locklab_rmw, &enum locklab_fence, &enum question or &enum op_error
 * @plain: the access is not marked
 * @expires: it stands for the end of a node's life
 * @liftable: as in &struct instruction
 * @wide: it is of 16 bytes, whose values go by the 8-byte numbers of <check/run/wide.h>
 * @sliced: its value cannot matter, and is 0
 * @dialect: an &enum dialect
 * @failure: the &enum locklab_order of a cmpxchg() that fails
 * @deed: an &enum deed
 * @before: a bit for each &enum locklab_fence that an amendment or a machine puts before it
 * @after: the same after it
 * @address: of the access, in the algorithm's memory and not in ours; or an error's text
 * @value: to store, the operand, or the value returned
 * @expected: by a cmpxchg(), or by a load that has a @deed
 */
struct op {
	u8 kind;
	u8 size;
	u8 order;
	u8 what;
	u16 plain : 1;
	u16 expires : 1;
	u16 liftable : 1;
	u16 wide : 1;
	u16 sliced : 1;
	u16 dialect : 3;
	u16 failure : 3;
	u16 deed : DEED_BITS;
	u8 before;
	u8 after;
	u8 *address;
	u64 value;
	u64 expected;
};

enum entry { CALL_ENTER, CALL_EXIT, CALL_HELPER, CALL_DIRECT };

/**
 * struct call - the call into the algorithm that a thread is in
 * @thread: who calls
 * @entry: an &enum entry; the &struct protocol says which function that is
 * @role: what the thread has come as, such as the group that it joins
 * @wrote: it has made a marked write, or waited
 * @marked: it has passed locklab_doorway()
 * @masked: interrupts are off on its CPU
 * @mid_instruction: its step is not the first of one instruction of a machine
 * @given: in the call after a tentative section, what the one before it has returned
 */
struct call {
	u16 thread;
	u8 entry;
	u8 role;
	bool wrote;
	bool marked;
	bool masked;
	bool mid_instruction;
	u64 given;
};

/* @file is a path, and @name what people call it. The texts are NULL if it is unknown. */
struct place {
	const char *file;
	int line;
	int column;
	const char *function;
	const char *name;
};

/* A &struct origin. @borrowed: it lies in the lock that the algorithm is built on. */
struct spot {
	struct place place;
	const char *primitive;
	bool borrowed;
	const struct spot *inner;
};

/* A suspended thread. @live has its calls, and the values that they can still use. */
struct frame {
	struct op op;
	struct call call;
	const struct locklab_site *site;
	const struct spot *spot;
	size_t size;
	u8 live[];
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
/* mapping.c: make it what a compiler makes of it for the machine of @model, if that has one */
void map_to_machine(struct op *op, enum locklab_model model);
/* The machine whose assembly alone has a meaning under @model; ARCHES if any has. */
enum arch arch_of_model(enum locklab_model model);
enum locklab_model model_of_arch(enum arch arch);
/* What an atomic operation on so many @bits makes of @old, unless it is a cmpxchg that fails. */
u128 updated(int what, int bits, u128 old, u128 operand);
/* Whether @op writes when it finds @old, and what. */
bool op_writes(const struct op *op, u64 old, u64 *new);
/* What @access finds if it would have found @found, but @store has written @value since. */
u64 overlay(const struct op *access, u64 found, const struct op *store, u64 value);

static inline size_t frame_size(const struct frame *frame)
{
	return sizeof(*frame) + frame->size;
}

static inline struct place place_of(const struct frame *frame)
{
	return frame->spot ? frame->spot->place : (struct place){};
}

static inline const char *file_name(struct place place)
{
	return place.name ?: "?";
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

static inline bool is_sliced_question(const struct op *op)
{
	return op->what == ASK_SLICED || op->what == ASK_SLICED_EXIT;
}

static inline bool has_queue_locked(const struct op *op)
{
	return op->deed >= DEED_IN_QUEUE;
}

static inline bool waits_for_event(const struct op *op)
{
	return op->deed == DEED_WATCH || op->deed == DEED_AWAIT_EVENT;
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

static inline u16 fence_mask(int fence)
{
	static const u16 masks[] = {
		[LOCKLAB_ACQ_REL_FENCE] = BIT(LOCKLAB_ACQ_REL_FENCE) | BIT(LOCKLAB_ACQUIRE_FENCE) |
					  BIT(LOCKLAB_RELEASE_FENCE),
		[FENCE_R_W] = BIT(ORDERS_LOAD_STORE),
		[FENCE_W_R] = BIT(ORDERS_STORE_LOAD),
		[FENCE_W_RW] = BIT(ORDERS_STORE_LOAD) | BIT(LOCKLAB_WMB),
		[FENCE_RW_R] = BIT(ORDERS_STORE_LOAD) | BIT(LOCKLAB_RMB),
		[FENCE_DSB] = BIT(COMPLETES) | BIT(LOCKLAB_MB),
		[FENCE_DSB_ST] = BIT(COMPLETES) | BIT(ORDERS_STORE_LOAD) | BIT(LOCKLAB_WMB),
		[FENCE_ISB] = 0,
	};

	return fence < LOCKLAB_ACQ_REL_FENCE ? BIT(fence) : masks[fence];
}

static inline u16 fence_of(const struct op *op)
{
	return op->kind == OP_FENCE ? fence_mask(op->what) : 0;
}

/* The mask of the fences @first, followed by those of @second. */
static inline u16 join_fences(u16 first, u16 second)
{
	bool both = first & ACQUIRING_FENCES && second & RELEASING_FENCES;

	return first | second | both << LOCKLAB_ACQ_REL_FENCE;
}

static inline bool is_acquire(int order)
{
	return order == LOCKLAB_ACQUIRE || order >= LOCKLAB_ACQ_REL;
}

static inline bool is_release(int order)
{
	return order == LOCKLAB_RELEASE || order >= LOCKLAB_ACQ_REL;
}

static inline bool speaks_kernel(const struct op *op)
{
	return op->dialect <= DIALECT_RACY;
}

static inline bool is_assembly(int dialect)
{
	return dialect == DIALECT_MACHINE || dialect == DIALECT_EXCLUSIVE;
}

/* Whether a compiler for RISC-V may make a reserved pair of it. */
static inline bool lacks_amo(const struct op *op)
{
	return op->what == LOCKLAB_CMPXCHG || op->what == RMW_NAND || op->size < sizeof(u32);
}

static inline bool is_arm(enum locklab_model model)
{
	return model == LOCKLAB_ARMV8 || model == LOCKLAB_ARMV8_2025;
}

static inline bool is_hardware(enum locklab_model model)
{
	return is_arm(model) || model == LOCKLAB_RVWMO;
}

/* Whether no store may wait in a buffer across it. So it is with RISC-V's .rl, even on a load. */
static inline bool is_sequential_access(const struct op *op, enum locklab_model model)
{
	if (model == LOCKLAB_RVWMO && is_assembly(op->dialect))
		return is_access(op) && is_release(op->order);
	return op->kind == OP_STORE && op->order == LOCKLAB_SEQ_CST;
}

#endif
