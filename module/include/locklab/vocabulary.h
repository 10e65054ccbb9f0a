/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The kernel's marked accesses, barriers and atomics under their own names,
 * redefined so that each use knows its source line and passes through
 * <locklab/machine.h>. <locklab/names.h> maps the names to the forms below.
 */
#ifndef LOCKLAB_VOCABULARY_H
#define LOCKLAB_VOCABULARY_H

#include <locklab/machine.h>

#define __LL_SIZE(p) (sizeof(*(p)) + BUILD_BUG_ON_ZERO(sizeof(*(p)) > sizeof(u64)))
#define __LL_WORD(value) ((u64)(unsigned long)(value))
#define __LL_AS(p, word) ((typeof(*(p)))(unsigned long)(word))

#define __LL_LOAD(name, order, p)                                                      \
	__LL_AS(p, __locklab_load(LOCKLAB_SITE(name), (const void *)(p), __LL_SIZE(p), \
				  LOCKLAB_##order))

#define __LL_STORE(name, order, p, value)                                                       \
	({                                                                                      \
		typeof(*(p)) __stored = (value);                                                \
		__locklab_store(LOCKLAB_SITE(name), (void *)(p), __LL_SIZE(p), LOCKLAB_##order, \
				__LL_WORD(__stored));                                           \
	})

#define __LL_RMW(name, order, op, p, value, expected)                                     \
	({                                                                                \
		__LL_AS(p, __locklab_rmw(LOCKLAB_SITE(name), (void *)(p), __LL_SIZE(p),   \
					 LOCKLAB_##order, LOCKLAB_##op, __LL_WORD(value), \
					 __LL_WORD(expected)));                           \
	})

#define __LL_FETCH(name, order, op, p, value) __LL_RMW(name, order, op, p, value, 0)

#define __LL_ADD_RETURN(name, order, p, value)                                    \
	({                                                                        \
		u64 __addend = __LL_WORD(value);                                  \
		__LL_AS(p, __LL_FETCH(name, order, ADD, p, __addend) + __addend); \
	})

/* The word of an atomic_long_t goes as a long, and as an s64 too. */
#define __LL_TRY_CMPXCHG(name, order, p, old, value)                            \
	({                                                                      \
		typeof(*(old)) *__old = (old);                                  \
		typeof(*(p)) __expected = *__old, __found;                      \
		BUILD_BUG_ON(sizeof(*__old) != sizeof(__found));                \
		__found = __LL_RMW(name, order, CMPXCHG, p, value, __expected); \
		if (__found != __expected)                                      \
			*__old = __found;                                       \
		__found == __expected;                                          \
	})

/* Add @value unless @refuse, a condition on __seen, holds. Yields the last value seen. */
#define __LL_ADD_UNLESS(name, p, value, refuse)                                             \
	({                                                                                  \
		typeof(p) __target = (p);                                                   \
		typeof(*(p)) __step = (value), __seen = __LL_LOAD(name, RELAXED, __target); \
		while (!(refuse) &&                                                         \
		       !__LL_TRY_CMPXCHG(name, FULL, __target, &__seen, __seen + __step))   \
			;                                                                   \
		__seen;                                                                     \
	})

/* The same, yielding whether it added. */
#define __LL_ADDED_UNLESS(name, p, value, refuse)                      \
	({                                                             \
		bool __refused;                                        \
		__LL_ADD_UNLESS(name, p, value, __refused = (refuse)); \
		!__refused;                                            \
	})

#define __LL_COND_LOAD(name, order, p, condition)                \
	({                                                       \
		typeof(p) __watched = (p);                       \
		typeof(__LL_AS(p, 0)) VAL;                       \
		for (;;) {                                       \
			VAL = __LL_LOAD(name, order, __watched); \
			if (likely(condition))                   \
				break;                           \
			__locklab_spin(LOCKLAB_SITE(name), 1);   \
		}                                                \
		VAL;                                             \
	})

#define __LL_FENCE(name, fence) __locklab_fence(LOCKLAB_SITE(name), LOCKLAB_##fence)

#define __LL_STORE_MB(name, p, value)                \
	({                                           \
		__LL_STORE(name, RELAXED, p, value); \
		__LL_FENCE(name, MB);                \
	})

/* A constant NULL publishes nothing, so Linux stores it without a release. */
#define __LL_ASSIGN_POINTER(name, p, value)                                          \
	(__builtin_constant_p(value) && !(value) ? __LL_STORE(name, RELAXED, p, 0) : \
						   __LL_STORE(name, RELEASE, p, value))

/* Apply @op with the bit's mask, flipped by @flip. Yields the bit's old value. */
#define __LL_BIT(name, order, op, flip, nr, map)                                                   \
	({                                                                                         \
		unsigned long __nr = (nr), __mask = BIT_MASK(__nr);                                \
		!!(__LL_FETCH(name, order, op, (map) + BIT_WORD(__nr), __mask ^ (flip)) & __mask); \
	})

#define __LL_TEST_BIT(name, order, nr, map)                                          \
	({                                                                           \
		unsigned long __nr = (nr);                                           \
		!!(__LL_LOAD(name, order, (map) + BIT_WORD(__nr)) & BIT_MASK(__nr)); \
	})

/* Linux promises no ordering if it fails, and on some machines only reads then. */
#define __LL_BIT_LOCK(name, nr, map)                                                 \
	({                                                                           \
		unsigned long __bit = (nr);                                          \
		typeof((map) + 0) __map = (map);                                     \
		(__LOCKLAB_WEAKEST && __LL_TEST_BIT(name, RELAXED, __bit, __map)) || \
			__LL_BIT(name, ACQUIRE, OR, 0, __bit, __map);                \
	})

#include <locklab/names.h>

/* C11 has five of these names too, with the operands the other way round. */
#ifdef ATOMIC_FLAG_INIT
#undef atomic_fetch_add
#undef atomic_fetch_sub
#undef atomic_fetch_and
#undef atomic_fetch_or
#undef atomic_fetch_xor
#define atomic_fetch_add(p, value) atomic_fetch_add_explicit(p, value, memory_order_seq_cst)
#define atomic_fetch_sub(p, value) atomic_fetch_sub_explicit(p, value, memory_order_seq_cst)
#define atomic_fetch_and(p, value) atomic_fetch_and_explicit(p, value, memory_order_seq_cst)
#define atomic_fetch_or(p, value) atomic_fetch_or_explicit(p, value, memory_order_seq_cst)
#define atomic_fetch_xor(p, value) atomic_fetch_xor_explicit(p, value, memory_order_seq_cst)
#endif

/*
 * cpu_relax() is the one way to wait: call it in each turn of each loop that
 * depends on another thread. It counts the spin, lets the scheduler run, and
 * ends the thread if the run is over, so that a deadlock is a result and no hang.
 */
#undef cpu_relax
#define cpu_relax() __locklab_spin(LOCKLAB_SITE("cpu_relax"), 1)

/* One turn of a wait loop that pauses @pauses times as long as cpu_relax(). */
#define locklab_backoff(pauses) __locklab_spin(LOCKLAB_SITE("locklab_backoff"), pauses)

/* The doorway ends here: the thread has its place. Unmarked, it ends at the first write. */
#define locklab_doorway() __locklab_doorway(LOCKLAB_SITE("locklab_doorway"))

#endif
