/* SPDX-License-Identifier: GPL-2.0 */
/* What the harness and <locklab/machine.h> use. An algorithm gets far more from the latter. */
#ifndef LOCKLAB_LINUX_ATOMIC_H
#define LOCKLAB_LINUX_ATOMIC_H

#include <asm/barrier.h>

#define __ordered_relaxed(op, ...) op(__VA_ARGS__, __ATOMIC_RELAXED)
#define __ordered_acquire(op, ...) op(__VA_ARGS__, __ATOMIC_ACQUIRE)
#define __ordered_release(op, ...) op(__VA_ARGS__, __ATOMIC_RELEASE)

/* The kernel's full ordering is a barrier on each side, which is more than __ATOMIC_SEQ_CST. */
#define __ordered(op, ...)                                                \
	({                                                                \
		smp_mb__before_atomic(); /* free on x86 */                \
		__auto_type __result = op(__VA_ARGS__, __ATOMIC_RELAXED); \
		smp_mb__after_atomic(); /* likewise */                    \
		__result;                                                 \
	})

#define __try_cmpxchg(p, old, value, order)                      \
	__atomic_compare_exchange_n(p, old, value, false, order, \
				    (order) == __ATOMIC_ACQUIRE ? (order) : __ATOMIC_RELAXED)

#define __cmpxchg(p, old, value, order)                   \
	({                                                \
		typeof(*(p)) __found = (old);             \
		__try_cmpxchg(p, &__found, value, order); \
		__found;                                  \
	})

#define xchg(p, value) __ordered(__atomic_exchange_n, p, value)
#define xchg_relaxed(p, value) __ordered_relaxed(__atomic_exchange_n, p, value)
#define xchg_acquire(p, value) __ordered_acquire(__atomic_exchange_n, p, value)
#define xchg_release(p, value) __ordered_release(__atomic_exchange_n, p, value)

#define cmpxchg(p, old, value) __ordered(__cmpxchg, p, old, value)
#define cmpxchg_relaxed(p, old, value) __ordered_relaxed(__cmpxchg, p, old, value)
#define cmpxchg_acquire(p, old, value) __ordered_acquire(__cmpxchg, p, old, value)
#define cmpxchg_release(p, old, value) __ordered_release(__cmpxchg, p, old, value)

#define try_cmpxchg(p, old, value) __ordered(__try_cmpxchg, p, old, value)
#define try_cmpxchg_relaxed(p, old, value) __ordered_relaxed(__try_cmpxchg, p, old, value)
#define try_cmpxchg_acquire(p, old, value) __ordered_acquire(__try_cmpxchg, p, old, value)
#define try_cmpxchg_release(p, old, value) __ordered_release(__try_cmpxchg, p, old, value)

#define atomic_add(i, v) ((void)atomic_fetch_add_relaxed(i, v))
#define atomic_fetch_add(i, v) __ordered(__atomic_fetch_add, &(v)->counter, i)
#define atomic_fetch_add_relaxed(i, v) __ordered_relaxed(__atomic_fetch_add, &(v)->counter, i)
#define atomic_fetch_add_acquire(i, v) __ordered_acquire(__atomic_fetch_add, &(v)->counter, i)
#define atomic_fetch_add_release(i, v) __ordered_release(__atomic_fetch_add, &(v)->counter, i)
#define atomic64_add atomic_add
#define atomic64_fetch_add atomic_fetch_add
#define atomic64_fetch_add_relaxed atomic_fetch_add_relaxed
#define atomic64_fetch_add_acquire atomic_fetch_add_acquire
#define atomic64_fetch_add_release atomic_fetch_add_release

#define atomic_and(i, v) ((void)atomic_fetch_and_relaxed(i, v))
#define atomic_fetch_and(i, v) __ordered(__atomic_fetch_and, &(v)->counter, i)
#define atomic_fetch_and_relaxed(i, v) __ordered_relaxed(__atomic_fetch_and, &(v)->counter, i)
#define atomic_fetch_and_acquire(i, v) __ordered_acquire(__atomic_fetch_and, &(v)->counter, i)
#define atomic_fetch_and_release(i, v) __ordered_release(__atomic_fetch_and, &(v)->counter, i)
#define atomic64_and atomic_and
#define atomic64_fetch_and atomic_fetch_and
#define atomic64_fetch_and_relaxed atomic_fetch_and_relaxed
#define atomic64_fetch_and_acquire atomic_fetch_and_acquire
#define atomic64_fetch_and_release atomic_fetch_and_release

#define atomic_or(i, v) ((void)atomic_fetch_or_relaxed(i, v))
#define atomic_fetch_or(i, v) __ordered(__atomic_fetch_or, &(v)->counter, i)
#define atomic_fetch_or_relaxed(i, v) __ordered_relaxed(__atomic_fetch_or, &(v)->counter, i)
#define atomic_fetch_or_acquire(i, v) __ordered_acquire(__atomic_fetch_or, &(v)->counter, i)
#define atomic_fetch_or_release(i, v) __ordered_release(__atomic_fetch_or, &(v)->counter, i)
#define atomic64_or atomic_or
#define atomic64_fetch_or atomic_fetch_or
#define atomic64_fetch_or_relaxed atomic_fetch_or_relaxed
#define atomic64_fetch_or_acquire atomic_fetch_or_acquire
#define atomic64_fetch_or_release atomic_fetch_or_release

#define atomic_xor(i, v) ((void)atomic_fetch_xor_relaxed(i, v))
#define atomic_fetch_xor(i, v) __ordered(__atomic_fetch_xor, &(v)->counter, i)
#define atomic_fetch_xor_relaxed(i, v) __ordered_relaxed(__atomic_fetch_xor, &(v)->counter, i)
#define atomic_fetch_xor_acquire(i, v) __ordered_acquire(__atomic_fetch_xor, &(v)->counter, i)
#define atomic_fetch_xor_release(i, v) __ordered_release(__atomic_fetch_xor, &(v)->counter, i)
#define atomic64_xor atomic_xor
#define atomic64_fetch_xor atomic_fetch_xor
#define atomic64_fetch_xor_relaxed atomic_fetch_xor_relaxed
#define atomic64_fetch_xor_acquire atomic_fetch_xor_acquire
#define atomic64_fetch_xor_release atomic_fetch_xor_release

#define atomic_read(v) READ_ONCE((v)->counter)
#define atomic64_read atomic_read
#define atomic_read_acquire(v) smp_load_acquire(&(v)->counter)
#define atomic_set(v, i) WRITE_ONCE((v)->counter, i)
#define atomic_set_release(v, i) smp_store_release(&(v)->counter, i)
#define atomic_inc(v) atomic_add(1, v)
#define atomic_dec(v) atomic_add(-1, v)
#define atomic_add_return(i, v) __ordered(__atomic_add_fetch, &(v)->counter, i)
#define atomic_inc_return(v) atomic_add_return(1, v)
#define atomic_dec_return(v) atomic_add_return(-1, v)
#define atomic_xchg(v, i) xchg(&(v)->counter, i)
#define atomic_cmpxchg(v, old, i) cmpxchg(&(v)->counter, old, i)

#endif
