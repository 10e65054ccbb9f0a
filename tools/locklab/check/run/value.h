/* SPDX-License-Identifier: GPL-2.0 */
/* What a thread computes with: a number, and what is known of where its bits have come from. */
#ifndef LOCKLAB_CHECK_VALUE_H
#define LOCKLAB_CHECK_VALUE_H

#include "lowered/lowered.h"

/**
 * struct value - a register's content
 * @bits: the number; 0 where it is unwritten
 * @unwritten: the bits that could be anything, since they come from memory that nobody has written
 * @tainted: those that depend on the one load which is being followed
 * @steered: a branch on that load has chosen the whole
 */
struct value {
	u128 bits;
	u128 unwritten;
	u128 tainted;
	bool steered;
};

/* The same for one byte of memory. */
struct octet {
	u8 bits;
	u8 unwritten;
	u8 tainted;
	bool steered;
};

/* For an instruction from DO_ADD to DO_UNSIGNED_TO_REAL. Gives false if it divides by zero. */
bool calculate(struct value *result, const struct instruction *how, const struct value *a,
	       const struct value *b);
struct value selected(const struct value *condition, const struct value *yes,
		      const struct value *no);
/* The float or double with these bits. */
double real_of(u128 value, int bits);
struct value are_equal(const struct value *a, const struct value *b);

#define UNWRITTEN ((struct value){ 0, ~(u128)0 })

static inline struct value known(u128 bits)
{
	return (struct value){ bits };
}

static inline bool depends(const struct value *value)
{
	return value->tainted || value->steered;
}

static inline struct value narrowed(struct value value, int bits)
{
	u128 mask = low_bits(bits);

	return (struct value){ value.bits & mask, value.unwritten & mask, value.tainted & mask,
			       value.steered };
}

/* Memory is little-endian. */
static inline struct value join_octets(const struct octet *octet, int size)
{
	struct value value = {};

	while (size--) {
		value.bits = value.bits << 8 | octet[size].bits;
		value.unwritten = value.unwritten << 8 | octet[size].unwritten;
		value.tainted = value.tainted << 8 | octet[size].tainted;
		value.steered |= octet[size].steered;
	}
	return value;
}

static inline void split_value(struct octet *octet, int size, const struct value *value)
{
	for (int i = 0; i < size; i++)
		octet[i] = (struct octet){ value->bits >> 8 * i, value->unwritten >> 8 * i,
					   value->tainted >> 8 * i, value->steered };
}

#endif
