/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The one header that an algorithm needs. Include it after any kernel header.
 *
 * A file defines struct NAME and the functions of its kind, each of which takes
 * (struct NAME *, int me, int n) for thread @me of @n, and ends in
 *
 *	LOCKLAB_LOCK(NAME) = { ...the fields of struct locklab_traits... };
 *
 * LOCKLAB_LOCK		NAME_lock(), NAME_unlock()
 * LOCKLAB_BARRIER	NAME_wait()
 * LOCKLAB_SPLITTER	NAME_visit(), returning an enum locklab_direction
 * LOCKLAB_AWAIT	NAME_when(..., ready, arg), NAME_unlock()
 * LOCKLAB_GROUP_LOCK	NAME_join(..., group), NAME_leave(..., group)
 * LOCKLAB_MESSAGE_LOCK	NAME_request(), NAME_granted(), NAME_unlock(), NAME_receive(..., message)
 * LOCKLAB_RWLOCK	NAME_read_lock(), NAME_read_unlock(), NAME_write_lock(), NAME_write_unlock()
 * LOCKLAB_SEQLOCK	NAME_read_begin(), returning an unsigned int; NAME_read_retry(..., start),
 *			true if the copy is void; NAME_write_lock(), NAME_write_unlock()
 * LOCKLAB_TRYLOCK	NAME_lock(), NAME_unlock(), NAME_trylock(), true if it has the lock
 *
 * One algorithm reuses another by including its .c file.
 */
#ifndef LOCKLAB_ALGORITHM_H
#define LOCKLAB_ALGORITHM_H

#include <linux/cache.h>
#include <linux/log2.h>
#include <linux/minmax.h>
#include <linux/percpu.h>

#include <locklab/export.h>
#include <locklab/vocabulary.h>
/* Last, since the kernel's own headers must keep the kernel's own. */
#include <locklab/assertions.h>

/* The tags that the kernel has too are the algorithm's from here on. See tags.mk. */
#undef __LL_TAG
#define __LL_TAG(tag) tag

#define __LL_ENTRY(name, op)                                           \
	static inline void __##name##_##op(void *state, int me, int n) \
	{                                                              \
		name##_##op(state, me, n);                             \
	}

#define __LL_QUERY(name, op, type)                                     \
	static inline type __##name##_##op(void *state, int me, int n) \
	{                                                              \
		return name##_##op(state, me, n);                      \
	}

#define __LL_ENTRY_WITH(name, op, type)                                          \
	static inline void __##name##_##op(void *state, int me, int n, type arg) \
	{                                                                        \
		name##_##op(state, me, n, arg);                                  \
	}

#define __LL_BURST(name, loop, ...)                                                           \
	static inline                                                                         \
		__attribute__((flatten)) void __##name##_burst(const struct locklab_burst *b) \
	{                                                                                     \
		loop(b, __VA_ARGS__);                                                         \
	}

/* The command names what it wraps. */
#ifdef LOCKLAB_NAME
#define __LL_NAME(id) LOCKLAB_NAME
#else
#define __LL_NAME(id) #id
#endif

#define __LL_OP(name, op) .op = __##name##_##op

#define __LL_DEFINE(id, of_kind, ...)                                           \
	static const struct locklab_traits id##_traits;                         \
	static const struct locklab_ops id##_ops = { __VA_ARGS__ };             \
	static const struct locklab_algorithm id##_algorithm __maybe_unused = { \
		.name = __LL_NAME(id),                                          \
		.source = __FILE__,                                             \
		.kind = LOCKLAB_KIND_##of_kind,                                 \
		.size = sizeof(struct id),                                      \
		.traits = &id##_traits,                                         \
		.ops = &id##_ops,                                               \
	};                                                                      \
	__LL_EXPORT(id, __INCLUDE_LEVEL__)                                      \
	static const struct locklab_traits id##_traits

#define LOCKLAB_LOCK(name)                                                         \
	__LL_ENTRY(name, lock)                                                     \
	__LL_ENTRY(name, unlock)                                                   \
	__LL_BURST(name, __locklab_lock_burst, __##name##_lock, __##name##_unlock) \
	__LL_DEFINE(name, LOCK, __LL_OP(name, lock), __LL_OP(name, unlock), __LL_OP(name, burst))

#define LOCKLAB_BARRIER(name)                                      \
	__LL_ENTRY(name, wait)                                     \
	__LL_BURST(name, __locklab_barrier_burst, __##name##_wait) \
	__LL_DEFINE(name, BARRIER, __LL_OP(name, wait), __LL_OP(name, burst))

#define LOCKLAB_SPLITTER(name)                          \
	__LL_QUERY(name, visit, enum locklab_direction) \
	__LL_DEFINE(name, SPLITTER, __LL_OP(name, visit))

#define LOCKLAB_AWAIT(name)                                                                   \
	static inline void __##name##_when(void *state, int me, int n, bool (*ready)(void *), \
					   void *arg)                                         \
	{                                                                                     \
		name##_when(state, me, n, ready, arg);                                        \
	}                                                                                     \
	__LL_ENTRY(name, unlock)                                                              \
	__LL_DEFINE(name, AWAIT, __LL_OP(name, when), __LL_OP(name, unlock))

#define LOCKLAB_GROUP_LOCK(name)          \
	__LL_ENTRY_WITH(name, join, int)  \
	__LL_ENTRY_WITH(name, leave, int) \
	__LL_DEFINE(name, GROUP, __LL_OP(name, join), __LL_OP(name, leave))

#define LOCKLAB_MESSAGE_LOCK(name)                                                 \
	__LL_ENTRY(name, request)                                                  \
	__LL_QUERY(name, granted, bool)                                            \
	__LL_ENTRY(name, unlock)                                                   \
	__LL_ENTRY_WITH(name, receive, const struct locklab_message *)             \
	__LL_DEFINE(name, MESSAGE, __LL_OP(name, request), __LL_OP(name, granted), \
		    __LL_OP(name, unlock), __LL_OP(name, receive))

#define __LL_WRITERS(name) .lock = __##name##_write_lock, .unlock = __##name##_write_unlock

#define LOCKLAB_RWLOCK(name)                                                                   \
	__LL_ENTRY(name, read_lock)                                                            \
	__LL_ENTRY(name, read_unlock)                                                          \
	__LL_ENTRY(name, write_lock)                                                           \
	__LL_ENTRY(name, write_unlock)                                                         \
	__LL_BURST(name, __locklab_rwlock_burst, __##name##_read_lock, __##name##_read_unlock, \
		   __##name##_write_lock, __##name##_write_unlock)                             \
	__LL_DEFINE(name, RWLOCK, .lock_shared = __##name##_read_lock,                         \
		    .unlock_shared = __##name##_read_unlock, __LL_WRITERS(name),               \
		    __LL_OP(name, burst))

#define LOCKLAB_SEQLOCK(name)                                                                    \
	static inline bool __##name##_read_retry(void *state, int me, int n, unsigned int start) \
	{                                                                                        \
		return name##_read_retry(state, me, n, start);                                   \
	}                                                                                        \
	static_assert(sizeof(name##_read_begin(NULL, 0, 0)) <= sizeof(unsigned int),             \
		      #name "_read_begin() must return an unsigned int");                        \
	__LL_QUERY(name, read_begin, unsigned int)                                               \
	__LL_ENTRY(name, write_lock)                                                             \
	__LL_ENTRY(name, write_unlock)                                                           \
	__LL_BURST(name, __locklab_seqlock_burst, __##name##_read_begin, __##name##_read_retry,  \
		   __##name##_write_lock, __##name##_write_unlock)                               \
	__LL_DEFINE(name, SEQLOCK, __LL_OP(name, read_begin), __LL_OP(name, read_retry),         \
		    __LL_WRITERS(name), __LL_OP(name, burst))

#define LOCKLAB_TRYLOCK(name)                                                  \
	__LL_ENTRY(name, lock)                                                 \
	__LL_ENTRY(name, unlock)                                               \
	__LL_QUERY(name, trylock, bool)                                        \
	__LL_DEFINE(name, TRYLOCK, __LL_OP(name, lock), __LL_OP(name, unlock), \
		    __LL_OP(name, trylock))

#endif
