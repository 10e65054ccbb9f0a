// SPDX-License-Identifier: GPL-2.0
/* Arithmetic, and which bits of a result can change if some bits of the operands do. */
#include "check/run/value.h"

#define ALL (~(u128)0)

static s128 with_sign(u128 value, int bits)
{
	return (s128)(value << (MAX_BITS - bits)) >> (MAX_BITS - bits);
}

double real_of(u128 value, int bits)
{
	union {
		u64 bits;
		double wide;
		float narrow;
	} real = { value };

	return bits == 64 ? real.wide : real.narrow;
}

static u128 bits_of(double value, int bits)
{
	union {
		u64 bits;
		double wide;
		float narrow;
	} real = { 0 };

	if (bits == 64)
		real.wide = value;
	else
		real.narrow = value;
	return real.bits;
}

static enum relation relation_of(double a, double b)
{
	return a < b ? IS_LESS : a > b ? IS_GREATER : a == b ? IS_EQUAL : IS_UNORDERED;
}

static u128 real_result(const struct instruction *how, u128 a, u128 b)
{
	int bits = how->bits, from = how->opcode > DO_MOVE ? how->what : bits;
	double x = real_of(a, from), y = real_of(b, from);

	switch (how->opcode) {
	case DO_REAL_ADD:
		return bits_of(x + y, bits);
	case DO_REAL_SUBTRACT:
		return bits_of(x - y, bits);
	case DO_REAL_MULTIPLY:
		return bits_of(x * y, bits);
	case DO_REAL_DIVIDE:
		return bits_of(x / y, bits);
	case DO_REAL_COMPARE:
		return !!(relation_of(x, y) & how->what);
	case DO_REAL_TO_REAL:
		return bits_of(x, bits);
	case DO_REAL_TO_INTEGER:
		return x < 0 ? (u128)(s128)x : (u128)x;
	case DO_SIGNED_TO_REAL:
		return bits_of(with_sign(a, from), bits);
	default:
		return bits_of(a, bits);
	}
}

static u128 reversed(u128 value, int bits, int group)
{
	u128 result = 0;

	for (; bits > 0; bits -= group, value >>= group)
		result = result << group | (value & low_bits(group));
	return result;
}

static int count_trailing(u128 value, int bits)
{
	int count = 0;

	while (count < bits && !(value >> count & 1))
		count++;
	return count;
}

/* The least number divided by -1 wraps. A shift by too much takes the count as machines do. */
static u128 result_of(const struct instruction *how, u128 a, u128 b)
{
	int bits = how->bits;

	switch (how->opcode) {
	case DO_ADD:
		return a + b;
	case DO_SUBTRACT:
		return a - b;
	case DO_MULTIPLY:
		return a * b;
	case DO_DIVIDE:
		return a / b;
	case DO_DIVIDE_SIGNED:
		return b == low_bits(bits) ? -a : with_sign(a, bits) / with_sign(b, bits);
	case DO_REMAINDER:
		return a % b;
	case DO_REMAINDER_SIGNED:
		return b == low_bits(bits) ? 0 : with_sign(a, bits) % with_sign(b, bits);
	case DO_SHIFT_LEFT:
		return a << (u32)b % bits;
	case DO_SHIFT_RIGHT:
		return a >> (u32)b % bits;
	case DO_SHIFT_RIGHT_SIGNED:
		return with_sign(a, bits) >> (u32)b % bits;
	case DO_AND:
		return a & b;
	case DO_OR:
		return a | b;
	case DO_XOR:
		return a ^ b;
	case DO_EQUAL:
		return a == b;
	case DO_BELOW:
		return a < b;
	case DO_LESS:
		return with_sign(a, bits) < with_sign(b, bits);
	case DO_MOVE:
		return a;
	case DO_EXTEND_SIGN:
		return with_sign(a, how->what);
	case DO_COUNT_ONES:
		return __builtin_popcountll(a) + __builtin_popcountll(a >> 64);
	case DO_COUNT_LEADING:
		return count_trailing(reversed(a, bits, 1), bits);
	case DO_COUNT_TRAILING:
		return count_trailing(a, bits);
	case DO_SWAP_BYTES:
		return reversed(a, bits, 8);
	case DO_REVERSE_BITS:
		return reversed(a, bits, 1);
	default:
		return real_result(how, a, b);
	}
}

/* An operand, of which the bits in @open may be others. */
struct range {
	u128 bits;
	u128 open;
};

static bool may_be_either(struct range a, struct range b, u128 sign)
{
	u128 x = a.bits ^ sign, y = b.bits ^ sign;

	return (x & ~a.open) < (y | b.open) && (x | a.open) >= (y & ~b.open);
}

/* A carry goes upwards only. */
static u128 spread(const struct instruction *how, struct range a, struct range b)
{
	u128 either = a.open | b.open;

	if (!either)
		return 0;
	switch (how->opcode) {
	case DO_MULTIPLY:
		return (a.bits | a.open) && (b.bits | b.open) ? either | -either : 0;
	case DO_ADD:
	case DO_SUBTRACT:
		return either | -either;
	case DO_SHIFT_LEFT:
	case DO_SHIFT_RIGHT:
	case DO_SHIFT_RIGHT_SIGNED:
		return b.open ? ALL : result_of(how, a.open, b.bits);
	case DO_AND:
		return either & (a.bits | a.open) & (b.bits | b.open);
	case DO_OR:
		return either & (~a.bits | a.open) & (~b.bits | b.open);
	case DO_XOR:
	case DO_MOVE:
		return either;
	case DO_EXTEND_SIGN:
	case DO_SWAP_BYTES:
	case DO_REVERSE_BITS:
		return result_of(how, a.open, 0);
	case DO_REMAINDER:
	case DO_REMAINDER_SIGNED:
		return b.bits == 1 && !b.open ? 0 : ALL;
	case DO_EQUAL:
		return !((a.bits ^ b.bits) & ~either);
	case DO_BELOW:
		return may_be_either(a, b, 0);
	case DO_LESS:
		return may_be_either(a, b, (u128)1 << (how->bits - 1));
	case DO_REAL_COMPARE:
		return 1;
	default:
		return ALL;
	}
}

bool calculate(struct value *result, const struct instruction *how, const struct value *a,
	       const struct value *b)
{
	u128 mask = low_bits(how->bits), unwritten = 0, tainted = 0;

	if (how->opcode == DO_CARRY) {
		*result = (struct value){ a->bits, a->unwritten,
					  b->tainted && !how->what ? mask : 0,
					  how->what ? depends(b) : b->steered };
		return true;
	}
	if (how->opcode >= DO_DIVIDE && how->opcode <= DO_REMAINDER_SIGNED && !b->bits)
		return false;
	if (a->unwritten | b->unwritten)
		unwritten = spread(how, (struct range){ a->bits, a->unwritten },
				   (struct range){ b->bits, b->unwritten });
	if (a->tainted | b->tainted)
		tainted = spread(how, (struct range){ a->bits, a->tainted },
				 (struct range){ b->bits, b->tainted });
	*result = (struct value){ result_of(how, a->bits, b->bits) & mask & ~unwritten,
				  unwritten & mask, tainted & mask, a->steered || b->steered };
	return true;
}

struct value are_equal(const struct value *a, const struct value *b)
{
	struct value result;

	calculate(&result, &(struct instruction){ DO_EQUAL, MAX_BITS }, a, b);
	return result;
}

/* A compiler is free to make a branch of it, so the choice is no more than one by control. */
struct value selected(const struct value *condition, const struct value *yes,
		      const struct value *no)
{
	struct value result = condition->bits ? *yes : *no;

	if (condition->unwritten) {
		result.unwritten = yes->unwritten | no->unwritten | (yes->bits ^ no->bits);
		result.bits &= ~result.unwritten;
	}
	result.steered |= depends(condition) && yes->bits != no->bits;
	return result;
}
