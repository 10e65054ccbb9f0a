/* SPDX-License-Identifier: GPL-2.0 */
/* Sets of small numbers, as values: |, & and ~ are union, intersection and complement. */
#ifndef LOCKLAB_SET_H
#define LOCKLAB_SET_H

#include <linux/compiler.h>
#include <linux/types.h>

#define SET_WORDS 4
#define SET_SIZE (64 * SET_WORDS)

#ifdef __CHECKER__
typedef u64 set, half_set; /* sparse has no vectors */
#else
typedef u64 half_set __attribute__((vector_size(4 * SET_WORDS))) __aligned(8);
typedef u64 set __attribute__((vector_size(8 * SET_WORDS))) __aligned(8);
#endif

#define NOTHING ((set){ 0 })
#define WORD_OF(s, index) (((u64 *)&(s))[index])

static inline bool is_empty(set s)
{
	return !(WORD_OF(s, 0) | WORD_OF(s, 1) | WORD_OF(s, 2) | WORD_OF(s, 3));
}

static inline bool has(const set *s, unsigned int member)
{
	return WORD_OF(*s, member / 64) >> member % 64 & 1;
}

/* [i] holds all numbers below i. A table is quicker than writing one word of a vector. */
extern const set sets_below[SET_SIZE + 1];

static inline set below(unsigned int limit)
{
	return sets_below[limit];
}

static inline set only(unsigned int member)
{
	return sets_below[member + 1] & ~sets_below[member];
}

static inline set only_if(bool condition, set s)
{
	return condition ? s : NOTHING;
}

/* -1 for the empty set. */
static inline int highest(set s)
{
	for (int i = SET_WORDS - 1; i >= 0; i--)
		if (WORD_OF(s, i))
			return 64 * i + 63 - __builtin_clzll(WORD_OF(s, i));
	return -1;
}

struct members {
	set all;
	int word;
	u64 left;
};

static inline struct members members_of(set s)
{
	return (struct members){ s, 0, WORD_OF(s, 0) };
}

static inline bool next_member(struct members *members, int *member)
{
	while (!members->left) {
		if (++members->word == SET_WORDS)
			return false;
		members->left = WORD_OF(members->all, members->word);
	}
	*member = 64 * members->word + __builtin_ctzll(members->left);
	members->left &= members->left - 1;
	return true;
}

/* Lowest first, of the set as it is at the start. */
#define for_each_member(i, s) for (struct members i##_ = members_of(s); next_member(&i##_, &(i));)

/* Without AVX, gcc keeps a set that a loop changes in memory, but its halves in registers. */
static __always_inline set __union_of(const void *first, size_t stride, set members)
{
	half_set low = { 0 }, high = { 0 };
	set all;

#pragma GCC unroll 4
	for (int word = 0; word < SET_WORDS; word++, first += 64 * stride) {
		for (u64 left = WORD_OF(members, word); left; left &= left - 1) {
			const half_set *half = first + __builtin_ctzll(left) * stride;

			low |= half[0];
			high |= half[1];
		}
	}
	((half_set *)&all)[0] = low;
	((half_set *)&all)[1] = high;
	return all;
}

/* Of @array[i].@field, for each i in @members: their image under that relation. */
#define union_of(array, field, members) __union_of(&(array)->field, sizeof(*(array)), members)

#endif
