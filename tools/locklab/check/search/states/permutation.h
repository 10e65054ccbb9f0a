/* SPDX-License-Identifier: GPL-2.0 */
/* Permutations of the threads. The nth four bits of one are the number that thread n gets. */
#ifndef LOCKLAB_CHECK_PERMUTATION_H
#define LOCKLAB_CHECK_PERMUTATION_H

#include "check/run/op.h"

#define IDENTITY 0x76543210U
#define NO_PERMUTATION 0
static_assert(MAX_THREADS == 8, "a permutation is of eight threads");

/* Threads, their store buffers and their clocks are all actors, in a block for each sort. */
#define ACTOR_SORTS 3

static inline int permuted(u32 permutation, int thread)
{
	return permutation >> 4 * thread & 0xf;
}

static inline u32 inverse(u32 permutation)
{
	u32 result = 0;

	if (permutation == IDENTITY)
		return IDENTITY;
	for (u32 thread = 0; thread < MAX_THREADS; thread++)
		result |= thread << 4 * permuted(permutation, thread);
	return result;
}

static inline u32 composed(u32 first, u32 second)
{
	u32 result = 0;

	if (first == IDENTITY)
		return second;
	for (int thread = 0; thread < MAX_THREADS; thread++)
		result |= (u32)permuted(second, permuted(first, thread)) << 4 * thread;
	return result;
}

static inline u32 permuted_threads(u32 permutation, u32 mask)
{
	u32 result = 0;

	if (permutation == IDENTITY)
		return mask;
	for (; mask; mask &= mask - 1)
		result |= 1U << permuted(permutation, __builtin_ctz(mask));
	return result;
}

static inline int permuted_actor(u32 permutation, int actor, int threads)
{
	if (permutation == IDENTITY)
		return actor;
	return actor - actor % threads + permuted(permutation, actor % threads);
}

static inline u64 permuted_actors(u32 permutation, u64 mask, int threads)
{
	for (int at = 0; permutation != IDENTITY && at < ACTOR_SORTS * threads; at += threads) {
		u32 block = mask >> at & ((1U << threads) - 1);

		mask ^= (u64)(block ^ permuted_threads(permutation, block)) << at;
	}
	return mask;
}

#endif
