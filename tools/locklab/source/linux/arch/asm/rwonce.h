/* SPDX-License-Identifier: GPL-2.0 */
/* Marked accesses. They may be to a small struct, such as an atomic_t. */
#ifndef LOCKLAB_ARCH_ASM_RWONCE_H
#define LOCKLAB_ARCH_ASM_RWONCE_H

#include <asm-generic/rwonce.h>

#include <locklab/vocabulary.h>

/* The number that has the size of @x. */
#define __LL_NUMBER_FOR(x)                                                                       \
	typeof(__builtin_choose_expr(sizeof(x) == 1, (u8)0,                                      \
				     __builtin_choose_expr(sizeof(x) == 2, (u16)0,               \
							   __builtin_choose_expr(sizeof(x) == 4, \
										 (u32)0,         \
										 (u64)0))))

#define __LL_UNION(x)                       \
	union {                             \
		__LL_NUMBER_FOR(x) number;  \
		typeof((void)0, (x)) value; \
	}

#undef __READ_ONCE
#define __READ_ONCE(x)                                                                   \
	({                                                                               \
		__LL_UNION(x)                                                            \
		__read = { __locklab_load(LOCKLAB_SITE("READ_ONCE"), (const void *)&(x), \
					  sizeof(x), LOCKLAB_RELAXED) };                 \
		__read.value;                                                            \
	})

#undef __WRITE_ONCE
#define __WRITE_ONCE(x, new)                                                         \
	do {                                                                         \
		__LL_UNION(x) __written = { .value = (new) };                        \
		__locklab_store(LOCKLAB_SITE("WRITE_ONCE"), (void *)&(x), sizeof(x), \
				LOCKLAB_RELAXED, __written.number);                  \
	} while (0)

#endif
