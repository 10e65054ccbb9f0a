/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LOCKLAB_LINUX_BITOPS_H
#define LOCKLAB_LINUX_BITOPS_H

#include <strings.h>

#include <linux/types.h>

#define BITS_PER_LONG (8 * __SIZEOF_LONG__)
#define BIT(nr) (1UL << (nr))
#define BIT_ULL(nr) (1ULL << (nr))
#define BIT_MASK(nr) BIT((nr) % BITS_PER_LONG)
#define BIT_WORD(nr) ((nr) / BITS_PER_LONG)
#define BITS_TO_LONGS(bits) (((bits) + BITS_PER_LONG - 1) / BITS_PER_LONG)
#define DECLARE_BITMAP(name, bits) unsigned long name[BITS_TO_LONGS(bits)]
#define GENMASK(high, low) ((~0UL << (low)) & (~0UL >> (BITS_PER_LONG - 1 - (high))))

#define __ffs(word) ((unsigned long)__builtin_ctzl(word))
#define __ffs64(word) ((unsigned long)__builtin_ctzll(word))
#define __fls(word) (BITS_PER_LONG - 1UL - __builtin_clzl(word))
#define hweight32(word) __builtin_popcount(word)
#define hweight64(word) __builtin_popcountll(word)
#define hweight_long(word) __builtin_popcountl(word)

static inline int fls64(u64 word)
{
	return word ? 64 - __builtin_clzll(word) : 0;
}

static inline int fls(unsigned int word)
{
	return fls64(word);
}

#endif
