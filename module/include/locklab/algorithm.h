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

#include <linux/atomic.h>
#include <linux/bitops.h>
#include <linux/build_bug.h>
#include <linux/cache.h>
#include <linux/log2.h>
#include <linux/minmax.h>
#include <linux/processor.h>

#include <locklab/export.h>
#include <locklab/vocabulary.h>
/* Last, since the kernel's own headers must keep the kernel's own. */
#include <locklab/assertions.h>

/* From here on, a tag that the kernel has too stands for another. See tags.mk. */
#undef __LL_TAG
#define __LL_TAG(tag) __own_##tag

/* Call @define with the tag, the stem "NAME_" of the functions, and NAME as a string. */
#define __LL_NAMED(define, tag) __LL_EXPANDED(define, tag, __LL_WAS_##tag, tag##_, #tag)
#define __LL_EXPANDED(...) __LL_FIRST_NAMES(__VA_ARGS__)
#define __LL_FIRST_NAMES(define, tag, unused, stem, text, ...) define(tag, stem, text)

#define __LL_ENTRY(stem, op)                                        \
	static inline void __##stem##op(void *state, int me, int n) \
	{                                                           \
		stem##op(state, me, n);                             \
	}

#define __LL_QUERY(stem, op, type)                                  \
	static inline type __##stem##op(void *state, int me, int n) \
	{                                                           \
		return stem##op(state, me, n);                      \
	}

#define __LL_ENTRY_WITH(stem, op, type)                                       \
	static inline void __##stem##op(void *state, int me, int n, type arg) \
	{                                                                     \
		stem##op(state, me, n, arg);                                  \
	}

#define __LL_BURST(stem, loop, ...)                                                                \
	static inline __attribute__((flatten)) void __##stem##burst(const struct locklab_burst *b) \
	{                                                                                          \
		loop(b, __VA_ARGS__);                                                              \
	}

/* The command names what it wraps. */
#ifdef LOCKLAB_NAME
#define __LL_NAME(text) LOCKLAB_NAME
#else
#define __LL_NAME(text) text
#endif

#ifndef LOCKLAB_CALLEE
#define LOCKLAB_CALLEE NULL
#endif

#define __LL_OP(stem, op) .op = __##stem##op

#define __LL_DEFINE(tag, stem, text, of_kind, ...)                               \
	static const struct locklab_traits stem##traits;                         \
	static const struct locklab_ops stem##ops = { __VA_ARGS__ };             \
	static const struct locklab_algorithm stem##algorithm __maybe_unused = { \
		.name = __LL_NAME(text),                                         \
		.source = __FILE__,                                              \
		.kind = LOCKLAB_KIND_##of_kind,                                  \
		.size = sizeof(struct tag),                                      \
		.traits = &stem##traits,                                         \
		.ops = &stem##ops,                                               \
		.callee = LOCKLAB_CALLEE,                                        \
	};                                                                       \
	__LL_EXPORT(tag, stem, text, __INCLUDE_LEVEL__)                          \
	static const struct locklab_traits stem##traits

#define __LL_LOCK(tag, stem, text)                                                     \
	__LL_ENTRY(stem, lock)                                                         \
	__LL_ENTRY(stem, unlock)                                                       \
	__LL_BURST(stem, __locklab_lock_burst, __##stem##lock, __##stem##unlock)       \
	__LL_DEFINE(tag, stem, text, LOCK, __LL_OP(stem, lock), __LL_OP(stem, unlock), \
		    __LL_OP(stem, burst))

#define __LL_BARRIER(tag, stem, text)                             \
	__LL_ENTRY(stem, wait)                                    \
	__LL_BURST(stem, __locklab_barrier_burst, __##stem##wait) \
	__LL_DEFINE(tag, stem, text, BARRIER, __LL_OP(stem, wait), __LL_OP(stem, burst))

#define __LL_SPLITTER(tag, stem, text)                  \
	__LL_QUERY(stem, visit, enum locklab_direction) \
	__LL_DEFINE(tag, stem, text, SPLITTER, __LL_OP(stem, visit))

#define __LL_AWAIT(tag, stem, text)                                                          \
	static inline void __##stem##when(void *state, int me, int n, bool (*ready)(void *), \
					  void *arg)                                         \
	{                                                                                    \
		stem##when(state, me, n, ready, arg);                                        \
	}                                                                                    \
	__LL_ENTRY(stem, unlock)                                                             \
	__LL_DEFINE(tag, stem, text, AWAIT, __LL_OP(stem, when), __LL_OP(stem, unlock))

#define __LL_GROUP_LOCK(tag, stem, text)  \
	__LL_ENTRY_WITH(stem, join, int)  \
	__LL_ENTRY_WITH(stem, leave, int) \
	__LL_DEFINE(tag, stem, text, GROUP, __LL_OP(stem, join), __LL_OP(stem, leave))

#define __LL_MESSAGE_LOCK(tag, stem, text)                                                    \
	__LL_ENTRY(stem, request)                                                             \
	__LL_QUERY(stem, granted, bool)                                                       \
	__LL_ENTRY(stem, unlock)                                                              \
	__LL_ENTRY_WITH(stem, receive, const struct locklab_message *)                        \
	__LL_DEFINE(tag, stem, text, MESSAGE, __LL_OP(stem, request), __LL_OP(stem, granted), \
		    __LL_OP(stem, unlock), __LL_OP(stem, receive))

#define __LL_WRITERS(stem) .lock = __##stem##write_lock, .unlock = __##stem##write_unlock

#define __LL_RWLOCK(tag, stem, text)                                                         \
	__LL_ENTRY(stem, read_lock)                                                          \
	__LL_ENTRY(stem, read_unlock)                                                        \
	__LL_ENTRY(stem, write_lock)                                                         \
	__LL_ENTRY(stem, write_unlock)                                                       \
	__LL_BURST(stem, __locklab_rwlock_burst, __##stem##read_lock, __##stem##read_unlock, \
		   __##stem##write_lock, __##stem##write_unlock)                             \
	__LL_DEFINE(tag, stem, text, RWLOCK, .lock_shared = __##stem##read_lock,             \
		    .unlock_shared = __##stem##read_unlock, __LL_WRITERS(stem),              \
		    __LL_OP(stem, burst))

#define __LL_SEQLOCK(tag, stem, text)                                                           \
	static inline bool __##stem##read_retry(void *state, int me, int n, unsigned int start) \
	{                                                                                       \
		return stem##read_retry(state, me, n, start);                                   \
	}                                                                                       \
	static_assert(sizeof(stem##read_begin(NULL, 0, 0)) <= sizeof(unsigned int),             \
		      text "_read_begin() must return an unsigned int");                        \
	__LL_QUERY(stem, read_begin, unsigned int)                                              \
	__LL_ENTRY(stem, write_lock)                                                            \
	__LL_ENTRY(stem, write_unlock)                                                          \
	__LL_BURST(stem, __locklab_seqlock_burst, __##stem##read_begin, __##stem##read_retry,   \
		   __##stem##write_lock, __##stem##write_unlock)                                \
	__LL_DEFINE(tag, stem, text, SEQLOCK, __LL_OP(stem, read_begin),                        \
		    __LL_OP(stem, read_retry), __LL_WRITERS(stem), __LL_OP(stem, burst))

#define __LL_TRYLOCK(tag, stem, text)                                                     \
	__LL_ENTRY(stem, lock)                                                            \
	__LL_ENTRY(stem, unlock)                                                          \
	__LL_QUERY(stem, trylock, bool)                                                   \
	__LL_DEFINE(tag, stem, text, TRYLOCK, __LL_OP(stem, lock), __LL_OP(stem, unlock), \
		    __LL_OP(stem, trylock))

#define LOCKLAB_LOCK(name) __LL_NAMED(__LL_LOCK, name)
#define LOCKLAB_BARRIER(name) __LL_NAMED(__LL_BARRIER, name)
#define LOCKLAB_SPLITTER(name) __LL_NAMED(__LL_SPLITTER, name)
#define LOCKLAB_AWAIT(name) __LL_NAMED(__LL_AWAIT, name)
#define LOCKLAB_GROUP_LOCK(name) __LL_NAMED(__LL_GROUP_LOCK, name)
#define LOCKLAB_MESSAGE_LOCK(name) __LL_NAMED(__LL_MESSAGE_LOCK, name)
#define LOCKLAB_RWLOCK(name) __LL_NAMED(__LL_RWLOCK, name)
#define LOCKLAB_SEQLOCK(name) __LL_NAMED(__LL_SEQLOCK, name)
#define LOCKLAB_TRYLOCK(name) __LL_NAMED(__LL_TRYLOCK, name)

#endif
