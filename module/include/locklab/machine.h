/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The few operations that the whole vocabulary comes down to, on a real
 * machine: a probe, then the kernel's own primitive of that width and ordering.
 * All but the operands are constants, so only that primitive is left after
 * inlining. The checker has a header of this name in which each is a step.
 */
#ifndef LOCKLAB_MACHINE_H
#define LOCKLAB_MACHINE_H

#include <linux/atomic.h>
#include <linux/processor.h>

#include <locklab/probes.h>

#define __locklab_by_order(p, order, op, ...)                        \
	((order) == LOCKLAB_FULL    ? op(p, __VA_ARGS__) :           \
	 (order) == LOCKLAB_ACQUIRE ? op##_acquire(p, __VA_ARGS__) : \
	 (order) == LOCKLAB_RELEASE ? op##_release(p, __VA_ARGS__) : \
				      op##_relaxed(p, __VA_ARGS__))

/* The algorithm says why it needs the ordering. */
#define __locklab_get(p, order) ((order) == LOCKLAB_ACQUIRE ? smp_load_acquire(p) : READ_ONCE(*(p)))

#define __locklab_put(p, order, value)                              \
	({                                                          \
		if ((order) == LOCKLAB_RELEASE)                     \
			smp_store_release(p, value); /* as asked */ \
		else                                                \
			WRITE_ONCE(*(p), value);                    \
		0;                                                  \
	})

/* atomic_add() and its like take the operand first, in two widths. */
#define __locklab_arith_as(type, op, p, order, value)       \
	((order) == LOCKLAB_VOID ?                          \
		 (type##_##op(value, (type##_t *)(p)), 0) : \
		 __locklab_by_order(value, order, type##_fetch_##op, (type##_t *)(p)))

#define __locklab_arith(size, op, p, order, value)                       \
	((size) == 4 ? __locklab_arith_as(atomic, op, p, order, value) : \
		       __locklab_arith_as(atomic64, op, p, order, value))

static __always_inline u64 __locklab_load(const struct locklab_site *site, const void *p, int size,
					  enum locklab_order order)
{
	__locklab_observe(site, LOCKLAB_READ, p);
	return __locklab_by_size(size, __locklab_get, p, order);
}

static __always_inline void __locklab_store(const struct locklab_site *site, void *p, int size,
					    enum locklab_order order, u64 value)
{
	__locklab_observe(site, LOCKLAB_WRITE, p);
	__locklab_by_size(size, __locklab_put, p, order, value);
}

/* Returns the old value. Only LOCKLAB_CMPXCHG uses @expected. */
static __always_inline u64 __locklab_rmw(const struct locklab_site *site, void *p, int size,
					 enum locklab_order order, enum locklab_rmw op, u64 value,
					 u64 expected)
{
	__locklab_observe(site, LOCKLAB_RMW, p);
	switch (op) {
	case LOCKLAB_XCHG:
		return __locklab_by_size(size, __locklab_by_order, p, order, xchg, value);
	case LOCKLAB_CMPXCHG:
		return __locklab_by_size(size, __locklab_by_order, p, order, cmpxchg, expected,
					 value);
	case LOCKLAB_ADD:
		return __locklab_arith(size, add, p, order, value);
	case LOCKLAB_AND:
		return __locklab_arith(size, and, p, order, value);
	case LOCKLAB_OR:
		return __locklab_arith(size, or, p, order, value);
	default:
		return __locklab_arith(size, xor, p, order, value);
	}
}

/* Whether a primitive that machines differ on takes its weakest form. */
#define __LOCKLAB_WEAKEST 0

static __always_inline void __locklab_fence(const struct locklab_site *site,
					    enum locklab_fence fence)
{
	if (fence == LOCKLAB_MB)
		smp_mb(); /* as asked */
	else if (fence == LOCKLAB_RMB)
		smp_rmb(); /* as asked */
	else if (fence == LOCKLAB_WMB)
		smp_wmb(); /* as asked */
	else if (fence == LOCKLAB_BEFORE_ATOMIC)
		smp_mb__before_atomic(); /* as asked */
	else
		smp_mb__after_atomic(); /* as asked */
}

#endif
