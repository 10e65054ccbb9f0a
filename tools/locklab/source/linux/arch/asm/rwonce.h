/* SPDX-License-Identifier: GPL-2.0 */
/* Marked accesses. They may be to a small struct, such as an atomic_t. */
#ifndef LOCKLAB_ARCH_ASM_RWONCE_H
#define LOCKLAB_ARCH_ASM_RWONCE_H

#include <asm-generic/rwonce.h>

#include <locklab/vocabulary.h>

#define __LL_UNION(x)                       \
	union {                             \
		u64 word;                   \
		typeof((void)0, (x)) value; \
	}

#undef __READ_ONCE
#define __READ_ONCE(x)                                                                      \
	({                                                                                  \
		__LL_UNION(x) __read = { __locklab_load(LOCKLAB_SITE("READ_ONCE"),          \
							(const void *)&(x), sizeof(x), LOCKLAB_RELAXED) }; \
		__read.value;                                                               \
	})

#undef __WRITE_ONCE
#define __WRITE_ONCE(x, new)                                                          \
	do {                                                                          \
		__LL_UNION(x) __written = { 0 };                                      \
		__written.value = (new);                                              \
		__locklab_store(LOCKLAB_SITE("WRITE_ONCE"), (void *)&(x), sizeof(x), \
				LOCKLAB_RELAXED, __written.word);                     \
	} while (0)

#endif
