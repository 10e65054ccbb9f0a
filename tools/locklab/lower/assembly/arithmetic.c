// SPDX-License-Identifier: GPL-2.0
/* The arithmetic that machines share. Nothing here is undefined, as it could be in IR. */
#include <stdlib.h>

#include "lower/assembly/lifter.h"

LLVMValueRef counted(struct lifter *m, const char *name, LLVMValueRef value)
{
	char *intrinsic = xasprintf("llvm.%s.i%d", name, width_of(value));
	LLVMValueRef argument[] = { value, constant_of(1, false) };

	value = build_call(m->builder, intrinsic, LLVMTypeOf(value), argument,
			   1 + is_named(name, "ctlz cttz"));
	free(intrinsic);
	return value;
}

static LLVMValueRef set_flags(struct lifter *m, LLVMValueRef result, LLVMValueRef carry,
			      LLVMValueRef less)
{
	write_register(m, FLAG_SIGN, is_negative(m, result));
	write_register(m, FLAG_ZERO, is_zero(m, result));
	write_register(m, FLAG_CARRY, carry);
	write_register(m, FLAG_LESS, less);
	write_register(m, FLAG_PARITY,
		       inverse(m, resized(m, counted(m, "ctpop", resized(m, result, 8)), 1)));
	return result;
}

LLVMValueRef set_logical_flags(struct lifter *m, LLVMValueRef result)
{
	return set_flags(m, result, constant_of(1, false), is_negative(m, result));
}

void set_overflow(struct lifter *m, LLVMValueRef overflow)
{
	write_register(m, FLAG_LESS, binary(m, LLVMXor, flag(m, FLAG_SIGN), overflow));
}

LLVMValueRef overflow_flag(struct lifter *m)
{
	return binary(m, LLVMXor, flag(m, FLAG_SIGN), flag(m, FLAG_LESS));
}

/* Whether @a is below @b, or with @or_equal no more than it. */
static LLVMValueRef is_below(struct lifter *m, bool is_signed, LLVMValueRef a, LLVMValueRef b,
			     LLVMValueRef or_equal)
{
	LLVMValueRef below = relation(m, is_signed ? LLVMIntSLT : LLVMIntULT, a, b);

	if (!or_equal)
		return below;
	return binary(m, LLVMOr, below, binary(m, LLVMAnd, or_equal, relation(m, LLVMIntEQ, a, b)));
}

LLVMValueRef subtract_with_flags(struct lifter *m, LLVMValueRef a, LLVMValueRef b,
				 LLVMValueRef borrow)
{
	LLVMValueRef result = binary(m, LLVMSub, a, b);

	if (borrow)
		result = binary(m, LLVMSub, result, resized(m, borrow, width_of(a)));
	return set_flags(m, result, is_below(m, false, a, b, borrow),
			 is_below(m, true, a, b, borrow));
}

/* a + b + carry is a - ~b - !carry. */
LLVMValueRef add_with_flags(struct lifter *m, LLVMValueRef a, LLVMValueRef b, LLVMValueRef carry)
{
	LLVMValueRef result = binary(m, LLVMAdd, a, b);

	carry = carry ?: constant_of(1, false);
	result = binary(m, LLVMAdd, result, resized(m, carry, width_of(a)));
	return set_flags(m, result, is_below(m, false, inverse(m, b), a, carry),
			 inverse(m, is_below(m, true, inverse(m, b), a, carry)));
}

LLVMValueRef shifted(struct lifter *m, LLVMOpcode how, LLVMValueRef value, LLVMValueRef count)
{
	count = resized(m, count, width_of(value));
	return binary(m, how, value, with_number(m, LLVMAnd, count, width_of(value) - 1));
}

LLVMValueRef rotated_right(struct lifter *m, LLVMValueRef value, LLVMValueRef count)
{
	return binary(m, LLVMOr, shifted(m, LLVMLShr, value, count),
		      shifted(m, LLVMShl, value, binary(m, LLVMSub, like(count, 0), count)));
}

LLVMValueRef divided(struct lifter *m, LLVMOpcode how, LLVMValueRef a, LLVMValueRef b,
		     LLVMValueRef by_zero)
{
	bool is_signed = how == LLVMSDiv || how == LLVMSRem;
	LLVMValueRef negates = is_signed ? is_zero(m, inverse(m, b)) : constant_of(1, false);
	LLVMValueRef divisor = either(m, binary(m, LLVMOr, negates, is_zero(m, b)), like(b, 1), b);
	LLVMValueRef result = binary(m, how, a, divisor);

	return either(m, is_zero(m, b), by_zero,
		      either(m, negates, binary(m, LLVMSub, like(a, 0), result), result));
}

s64 number_in(struct lifter *m, const char *text)
{
	char *end;
	s64 number = strtoull(text + (*text == '#'), &end, 0);

	if (*end || end == text)
		refuse(m);
	return number;
}
