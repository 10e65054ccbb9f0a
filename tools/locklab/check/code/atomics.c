// SPDX-License-Identifier: GPL-2.0
/* The atomics of C11 and the compiler's builtins, as its instrumentation announces them. */
#include <linux/build_bug.h>

#include "check/code/plain.h"
#include "check/code/thread.h"
#include "check/include/locklab/hooks.h"

/* The higher bits are hints, such as for lock elision. */
#define ORDER_BITS 7

/* <locklab/foreign.h> has these numbers. */
static_assert(LOCKLAB_CMPXCHG == 1 && LOCKLAB_ADD == 2 && LOCKLAB_AND == 3 && LOCKLAB_OR == 4);
static_assert(LOCKLAB_XOR == 5 && MAX_LANES == 32);

/* The compiler makes a consume an acquire, and an order that an access cannot have seq_cst. */
static enum locklab_order order_of(enum op_kind kind, int order)
{
	switch (order & ORDER_BITS) {
	case __ATOMIC_RELAXED:
		return LOCKLAB_RELAXED;
	case __ATOMIC_CONSUME:
	case __ATOMIC_ACQUIRE:
		return kind == OP_STORE ? LOCKLAB_SEQ_CST : LOCKLAB_ACQUIRE;
	case __ATOMIC_RELEASE:
		return kind == OP_LOAD ? LOCKLAB_SEQ_CST : LOCKLAB_RELEASE;
	case __ATOMIC_ACQ_REL:
		return kind == OP_RMW ? LOCKLAB_ACQ_REL : LOCKLAB_SEQ_CST;
	default:
		return LOCKLAB_SEQ_CST;
	}
}

static u64 step_at(struct op *op, const void *pc)
{
	op->dialect = DIALECT_C11;
	flush_plain_write();
	if (machine.running)
		machine.frame->pc = pc;
	return is_access(op) ? marked_access(op, NULL) : is_direct() || thread_suspend(op, NULL);
}

static u64 access_at(enum op_kind kind, void *p, int size, int what, u64 value, int order,
		     const void *pc)
{
	return step_at(&(struct op){ kind, size, order_of(kind, order), what, .address = p, value },
		       pc);
}

/* A weak one may fail although it finds what it expects, but not for ever. */
static bool compare_exchange(struct op op, void *expected, bool weak, const void *pc)
{
	struct op question = { OP_IMPATIENT, .what = ASK_SUCCESS };
	u64 wanted = 0, found;

	copy_plainly(&wanted, expected, op.size, pc);
	op.expected = wanted;
	if (weak && !is_direct() && machine.image->fails_spuriously && !step_at(&question, pc))
		op = (struct op){ OP_LOAD, op.size, op.failure, .address = op.address };
	found = step_at(&op, pc);
	if (op.kind == OP_RMW && found == wanted)
		return true;
	copy_plainly(expected, &found, op.size, pc);
	return false;
}

static void __noreturn refuse_at(const char *what, const void *pc)
{
	flush_plain_write();
	machine.frame->pc = pc;
	thread_refuse(what);
}

#define FETCH(bits, name, what, sign)                                                             \
	HOOK(u##bits, __tsan_atomic##bits##_##name, void *p, u##bits value, int order)            \
	{                                                                                         \
		return access_at(OP_RMW, p, bits / 8, LOCKLAB_##what, sign value, order, CALLER); \
	}

#define COMPARE_EXCHANGE(bits, name, weak)                                                 \
	HOOK(bool, __tsan_atomic##bits##_compare_exchange_##name, void *p, void *expected, \
	     u##bits value, int order, int failure)                                        \
	{                                                                                  \
		const struct op op = { OP_RMW,                                             \
				       bits / 8,                                           \
				       order_of(OP_RMW, order),                            \
				       LOCKLAB_CMPXCHG,                                    \
				       .failure = order_of(OP_LOAD, failure),              \
				       .address = p,                                       \
				       value };                                            \
		return compare_exchange(op, expected, weak, CALLER);                       \
	}

#define ATOMICS(bits)                                                              \
	HOOK(u##bits, __tsan_atomic##bits##_load, void *p, int order)              \
	{                                                                          \
		return access_at(OP_LOAD, p, bits / 8, 0, 0, order, CALLER);       \
	}                                                                          \
	HOOK(void, __tsan_atomic##bits##_store, void *p, u##bits value, int order) \
	{                                                                          \
		access_at(OP_STORE, p, bits / 8, 0, value, order, CALLER);         \
	}                                                                          \
	FETCH(bits, exchange, XCHG, +)                                             \
	FETCH(bits, fetch_add, ADD, +)                                             \
	FETCH(bits, fetch_sub, ADD, -)                                             \
	FETCH(bits, fetch_and, AND, +)                                             \
	FETCH(bits, fetch_or, OR, +)                                               \
	FETCH(bits, fetch_xor, XOR, +)                                             \
	COMPARE_EXCHANGE(bits, strong, false)                                      \
	COMPARE_EXCHANGE(bits, weak, true)                                         \
	HOOK(void, __tsan_atomic##bits##_fetch_nand, void)                         \
	{                                                                          \
		refuse_at("an atomic nand", CALLER);                               \
	}

ATOMICS(8)
ATOMICS(16)
ATOMICS(32)
ATOMICS(64)

HOOK(void, __tsan_atomic_thread_fence, int order)
{
	static const u8 fences[] = {
		[LOCKLAB_ACQUIRE] = LOCKLAB_ACQUIRE_FENCE,
		[LOCKLAB_RELEASE] = LOCKLAB_RELEASE_FENCE,
		[LOCKLAB_ACQ_REL] = LOCKLAB_ACQ_REL_FENCE,
		[LOCKLAB_SEQ_CST] = LOCKLAB_MB,
	};

	if (order_of(OP_RMW, order) != LOCKLAB_RELAXED)
		step_at(&(struct op){ OP_FENCE, .what = fences[order_of(OP_RMW, order)] }, CALLER);
}

/* The call itself keeps the compiler from moving anything. */
HOOK(void, __tsan_atomic_signal_fence, int order)
{
}

HOOK(u64, check_sync, const struct locklab_site *site, void *p, int size, enum locklab_rmw what,
     u64 value, u64 expected)
{
	struct op op = { OP_RMW,
			 size,
			 LOCKLAB_FULL,
			 what,
			 .dialect = DIALECT_C11,
			 .failure = what == LOCKLAB_CMPXCHG ? LOCKLAB_FULL : LOCKLAB_RELAXED,
			 .address = p,
			 value,
			 expected };

	if (size > sizeof(u64))
		refuse_at(WIDE_ATOMIC, CALLER);
	return marked_access(&op, site);
}
