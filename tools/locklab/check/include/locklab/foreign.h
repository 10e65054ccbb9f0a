/* SPDX-License-Identifier: GPL-2.0 */
/* The calls that source/rewrite.c puts into a file, for the checker. */
#ifndef LOCKLAB_FOREIGN_H
#define LOCKLAB_FOREIGN_H

#define __LOCKLAB_CPUS 32

#include "../../../source/include/locklab/per_cpu.h"
#include "../../../source/include/locklab/site.h"

void __locklab_wait(const struct __locklab_site *__site) __LL_ALIAS(check_wait);
void __locklab_pause(const struct __locklab_site *__site) __LL_ALIAS(check_wait);
int __locklab_yield(const struct __locklab_site *__site) __LL_ALIAS(check_wait);
void __locklab_fail(const struct __locklab_site *__site) __LL_ALIAS(check_failed);
int __locklab_refuse(const struct __locklab_site *__site) __LL_ALIAS(check_refuse);
void __locklab_machine_fence(const struct __locklab_site *__site, int __fence)
	__LL_ALIAS(check_machine_fence);
unsigned long __locklab_sync(const struct __locklab_site *__site, const volatile void *__p,
			     int __size, int __what, unsigned long __value,
			     unsigned long __expected) __LL_ALIAS(check_sync);

static inline void __locklab_turn(const struct __locklab_site *__site)
{
}

/*
 * These are full barriers, but the compiler announces them as merely sequentially consistent.
 * The numbers are those of enum locklab_rmw.
 */
#define __LL_SYNC(name, what, p, value, expected)                                                 \
	({                                                                                        \
		static const struct __locklab_site __locklab_here = { __FILE__, name, __LINE__ }; \
		(__typeof__((void)0, *(p)))__locklab_sync(&__locklab_here, p, sizeof(*(p)), what, \
							  value, (unsigned long)(expected));      \
	})

#define __LL_SYNC_OLD(name, what, p, value) __LL_SYNC(name, what, p, (unsigned long)(value), 0)

#define __LL_SYNC_NEW(name, what, operator, p, value)                             \
	({                                                                        \
		unsigned long __locklab_operand = (unsigned long)(value);         \
		(                                                                 \
			__typeof__((void)0, *(p)))((                              \
			unsigned long)__LL_SYNC(name, what, p, __locklab_operand, \
						0) operator __locklab_operand);   \
	})

#define __sync_fetch_and_add(p, v, ...) __LL_SYNC_OLD("__sync_fetch_and_add", 2, p, v)
#define __sync_fetch_and_sub(p, v, ...) __LL_SYNC_OLD("__sync_fetch_and_sub", 2, p, -(long)(v))
#define __sync_fetch_and_and(p, v, ...) __LL_SYNC_OLD("__sync_fetch_and_and", 3, p, v)
#define __sync_fetch_and_or(p, v, ...) __LL_SYNC_OLD("__sync_fetch_and_or", 4, p, v)
#define __sync_fetch_and_xor(p, v, ...) __LL_SYNC_OLD("__sync_fetch_and_xor", 5, p, v)
#define __sync_add_and_fetch(p, v, ...) __LL_SYNC_NEW("__sync_add_and_fetch", 2, +, p, v)
#define __sync_sub_and_fetch(p, v, ...) __LL_SYNC_NEW("__sync_sub_and_fetch", 2, +, p, -(long)(v))
#define __sync_and_and_fetch(p, v, ...) __LL_SYNC_NEW("__sync_and_and_fetch", 3, &, p, v)
#define __sync_or_and_fetch(p, v, ...) __LL_SYNC_NEW("__sync_or_and_fetch", 4, |, p, v)
#define __sync_xor_and_fetch(p, v, ...) __LL_SYNC_NEW("__sync_xor_and_fetch", 5, ^, p, v)

#define __sync_val_compare_and_swap(p, old, v, ...) \
	__LL_SYNC("__sync_val_compare_and_swap", 1, p, (unsigned long)(v), old)

#define __sync_bool_compare_and_swap(p, old, v, ...)                                        \
	({                                                                                  \
		__typeof__((void)0, *(p)) __locklab_old = (__typeof__(__locklab_old))(old); \
		__LL_SYNC("__sync_bool_compare_and_swap", 1, p, (unsigned long)(v),         \
			  __locklab_old) == __locklab_old;                                  \
	})

#endif
