/* SPDX-License-Identifier: GPL-2.0 */
/* A seeded generator: SplitMix64, so a seed's stream is not the one that it has in the kernel. */
#ifndef LOCKLAB_LINUX_PRANDOM_H
#define LOCKLAB_LINUX_PRANDOM_H

#include <linux/types.h>

struct rnd_state {
	u64 weyl;
};

static inline u32 prandom_u32_state(struct rnd_state *state)
{
	u64 z = state->weyl += 0x9e3779b97f4a7c15ULL;

	z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9ULL;
	z = (z ^ z >> 27) * 0x94d049bb133111ebULL;
	return z >> 32;
}

/* Scrambled, or seeds that differ by the increment would give one stream, a step apart. */
static inline void prandom_seed_state(struct rnd_state *state, u64 seed)
{
	state->weyl = seed;
	seed ^= (u64)prandom_u32_state(state) << 32;
	state->weyl = seed;
}

#endif
