/* SPDX-License-Identifier: GPL-2.0 */
/* The machine under kernel code in a run: a probe, and then one of the compiler's atomics. */
#ifndef LOCKLAB_RUN_INCLUDE_LOCKLAB_MACHINE_H
#define LOCKLAB_RUN_INCLUDE_LOCKLAB_MACHINE_H

#include <locklab/probes.h>

#define __LOCKLAB_WEAKEST 0

/* On these an atomic operation is a full barrier, and only a store can be passed by a load. */
#if defined(__x86_64__) || defined(__LOCKLAB_SIMULATED)
#define __LL_IS_TSO true
#else
#define __LL_IS_TSO false
#endif

static __always_inline void __locklab_fence(const struct locklab_site *site,
					    enum locklab_fence fence)
{
	barrier();
	if (fence == LOCKLAB_MB || (!__LL_IS_TSO && fence > LOCKLAB_WMB))
		__atomic_thread_fence(__ATOMIC_SEQ_CST);
	else if (!__LL_IS_TSO)
		__atomic_thread_fence(fence == LOCKLAB_RMB ? __ATOMIC_ACQUIRE : __ATOMIC_RELEASE);
	barrier();
}

static __always_inline int __locklab_order(enum locklab_order order)
{
	return order == LOCKLAB_ACQUIRE ? __ATOMIC_ACQUIRE :
	       order == LOCKLAB_RELEASE ? __ATOMIC_RELEASE :
					  __ATOMIC_RELAXED;
}

static __always_inline u64 __locklab_load(const struct locklab_site *site, const void *p, int size,
					  enum locklab_order order)
{
	__locklab_observe(site, LOCKLAB_READ, p);
	return __locklab_by_size(size, __atomic_load_n, p, __locklab_order(order));
}

static __always_inline void __locklab_store(const struct locklab_site *site, void *p, int size,
					    enum locklab_order order, u64 value)
{
	__locklab_observe(site, LOCKLAB_WRITE, p);
	__locklab_by_size(size, __atomic_store_n, p, value, __locklab_order(order));
}

#define __locklab_cmpxchg(p, expected, value, order)                                             \
	({                                                                                       \
		typeof(*(p)) __found = (expected);                                               \
		__atomic_compare_exchange_n(p, &__found, value, false, order, __ATOMIC_RELAXED); \
		__found;                                                                         \
	})

static __always_inline u64 __locklab_update(void *p, int size, int order, enum locklab_rmw op,
					    u64 value, u64 expected)
{
	switch (op) {
	case LOCKLAB_XCHG:
		return __locklab_by_size(size, __atomic_exchange_n, p, value, order);
	case LOCKLAB_CMPXCHG:
		return __locklab_by_size(size, __locklab_cmpxchg, p, expected, value, order);
	case LOCKLAB_ADD:
		return __locklab_by_size(size, __atomic_fetch_add, p, value, order);
	case LOCKLAB_AND:
		return __locklab_by_size(size, __atomic_fetch_and, p, value, order);
	case LOCKLAB_OR:
		return __locklab_by_size(size, __atomic_fetch_or, p, value, order);
	default:
		return __locklab_by_size(size, __atomic_fetch_xor, p, value, order);
	}
}

static __always_inline u64 __locklab_rmw(const struct locklab_site *site, void *p, int size,
					 enum locklab_order order, enum locklab_rmw op, u64 value,
					 u64 expected)
{
	u64 old;

	__locklab_observe(site, LOCKLAB_RMW, p);
	if (order == LOCKLAB_FULL)
		__locklab_fence(site, LOCKLAB_BEFORE_ATOMIC);
	old = __locklab_update(p, size, __locklab_order(order), op, value, expected);
	if (order == LOCKLAB_FULL)
		__locklab_fence(site, LOCKLAB_AFTER_ATOMIC);
	return old;
}

/* A run has one file, which need not have room for a variable that it does not use. */
#define __LL_ONCE static

/* A sleeper keeps its CPU. */
#define __locklab_sleep(word, value, may_time_out)                                                 \
	(smp_cond_load_relaxed(word, VAL != (value) || ((may_time_out) && locklab_impatient())) != \
	 (value))
#define __locklab_wake(word) ((void)0)

#define __locklab_need_resched() locklab_impatient()

#endif
