// SPDX-License-Identifier: GPL-2.0
/*
 * Functions with "...". The compiler has already turned va_arg() into the platform's own code. So
 * the caller puts the arguments into memory, and va_start() says that no registers are left.
 */
#include <string.h>

#include "lower/lowering.h"

#define ARGUMENT_SIZE 8

/* Of a va_list. On any other machine none can be started. */
static const u8 list_sizes[ARCHES + 1] = { 24, 32, 8 };

static enum arch arch_at(struct lowering *l)
{
	LLVMValueRef function = LLVMGetBasicBlockParent(LLVMGetInstructionParent(l->at));

	return arch_of_triple(LLVMGetTarget(LLVMGetGlobalParent(function)));
}

u32 pack_arguments(struct lowering *l, int first)
{
	unsigned int byval = LLVMGetEnumAttributeKindForName("byval", strlen("byval"));
	int count = LLVMGetNumArgOperands(l->at) - first;
	LLVMValueRef room = make_local(l, LLVMArrayType2(integer_type(64), count));

	for (int i = 0; i < count; i++) {
		int bits = bits_of(l, LLVMGetOperand(l->at, first + i));

		if (bits > 8 * ARGUMENT_SIZE ||
		    LLVMGetCallSiteEnumAttribute(l->at, first + i + 1, byval))
			not_understood(l, "a variable argument of more than 8 bytes");
		store_plainly(l, leaf_of(l, room, 0), ARGUMENT_SIZE * i, bits,
			      operand(l, first + i));
	}
	return leaf_of(l, room, 0);
}

static void lower_start(struct lowering *l)
{
	u32 list = operand(l, 0);

	if (arch_at(l) == ARCH_X86_64) {
		store_plainly(l, list, 0, 32, number(l, 48));
		store_plainly(l, list, 4, 32, number(l, 176));
		store_plainly(l, list, 8, 64, l->further_arguments);
	} else if (arch_at(l) == ARCH_ARM64) {
		store_plainly(l, list, 0, 64, l->further_arguments);
		store_plainly(l, list, 24, 64, number(l, 0));
	} else if (arch_at(l) == ARCH_RISCV64) {
		store_plainly(l, list, 0, 64, l->further_arguments);
	} else {
		not_understood(l, "va_start() on this machine");
	}
}

bool lower_variadic_intrinsic(struct lowering *l, const char *name)
{
	if (is_named(name, "va_start*"))
		lower_start(l);
	else if (is_named(name, "va_copy*"))
		emit(l, DO_COPY, ABSENT, operand(l, 0), operand(l, 1),
		     number(l, list_sizes[arch_at(l)]))
			->plain = true;
	else
		return is_named(name, "va_end*");
	return true;
}
