// SPDX-License-Identifier: GPL-2.0
/* Types as the numbers that they are made of, and the values of constants. */
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include <linux/minmax.h>

#include "lower/lowering.h"

static bool is_composite(LLVMTypeRef type)
{
	LLVMTypeKind kind = LLVMGetTypeKind(type);

	return kind == LLVMStructTypeKind || kind == LLVMArrayTypeKind ||
	       kind == LLVMVectorTypeKind;
}

static u64 count_parts(LLVMTypeRef type)
{
	if (LLVMGetTypeKind(type) == LLVMStructTypeKind)
		return LLVMCountStructElementTypes(type);
	return LLVMGetTypeKind(type) == LLVMArrayTypeKind ? LLVMGetArrayLength2(type) :
							    LLVMGetVectorSize(type);
}

static void refuse_type(struct lowering *l, LLVMTypeRef type)
{
	char *name = LLVMPrintTypeToString(type), *what = xasprintf("the type '%.60s'", name);

	not_understood(l, what);
	free(what);
	LLVMDisposeMessage(name);
}

static bool add_leaves(struct lowering *l, struct leaves *leaves, LLVMTypeRef type, u32 offset)
{
	if (LLVMGetTypeKind(type) == LLVMVoidTypeKind)
		return true;
	if (LLVMGetTypeKind(type) == LLVMVectorTypeKind &&
	    LLVMSizeOfTypeInBits(l->layout, LLVMGetElementType(type)) % 8)
		return false;
	if (is_composite(type)) {
		for (u64 i = 0; i < count_parts(type); i++)
			if (!add_leaves(l, leaves, type_of_part(type, i),
					offset + offset_of_part(l->layout, type, i)))
				return false;
		return true;
	}
	if (leaves->count == MAX_LEAVES || !LLVMTypeIsSized(type) ||
	    LLVMSizeOfTypeInBits(l->layout, type) > MAX_BITS)
		return false;
	leaves->at[leaves->count].offset = offset;
	leaves->at[leaves->count++].bits = LLVMSizeOfTypeInBits(l->layout, type);
	return true;
}

struct leaves leaves_of(struct lowering *l, LLVMTypeRef type)
{
	struct leaves leaves;

	leaves.count = 0;
	if (!add_leaves(l, &leaves, type, 0))
		refuse_type(l, type);
	return leaves;
}

int leaves_before(struct lowering *l, LLVMTypeRef type, u64 index)
{
	int count = 0;

	while (index--)
		count += leaves_of(l, type_of_part(type, index)).count;
	return count;
}

int bits_of(struct lowering *l, LLVMValueRef value)
{
	struct leaves leaves = leaves_of(l, LLVMTypeOf(value));

	if (leaves.count && !is_composite(LLVMTypeOf(value)))
		return leaves.at[0].bits;
	refuse_type(l, LLVMTypeOf(value));
	return 8;
}

u64 offset_of_element(struct lowering *l, LLVMValueRef element,
		      void (*each)(struct lowering *l, LLVMValueRef index, u64 stride, u32 *sum),
		      u32 *sum)
{
	LLVMTypeRef type = LLVMArrayType2(LLVMGetGEPSourceElementType(element), 0);
	u64 offset = 0;

	for (int i = 1; i < LLVMGetNumOperands(element); i++) {
		LLVMValueRef index = LLVMGetOperand(element, i);
		s64 known = 0;

		if (LLVMIsAConstantInt(index) && bits_of(l, index) <= 64)
			known = LLVMConstIntGetSExtValue(index);
		else if (each)
			each(l, index, offset_of_part(l->layout, type, 1), sum);
		else
			known = evaluate(l, index, 0).bits;
		offset += offset_of_part(l->layout, type, known);
		type = type_of_part(type, known);
	}
	return offset;
}

/* The C API gives no more than 64 bits, but for the text. */
static u128 wide_integer(LLVMValueRef constant)
{
	char *text = LLVMPrintValueToString(constant), *digit = strchr(text, ' ') + 1;
	bool negative = *digit == '-';
	u128 value = 0;

	for (digit += negative; *digit; digit++)
		value = 10 * value + (*digit - '0');
	LLVMDisposeMessage(text);
	return negative ? -value : value;
}

static u128 real_number(struct lowering *l, LLVMValueRef constant)
{
	LLVMBool inexact;
	union {
		double wide;
		float narrow;
		u64 bits;
	} real = { LLVMConstRealGetDouble(constant, &inexact) };

	if (bits_of(l, constant) == 32)
		real.narrow = real.wide;
	else if (bits_of(l, constant) != 64)
		refuse_type(l, LLVMTypeOf(constant));
	return real.bits;
}

static u128 value_of(struct lowering *l, LLVMValueRef constant);

/* However far it reaches into a variable that nothing defines, it stays in that one's segment. */
static u64 constant_offset(struct lowering *l, LLVMValueRef element)
{
	LLVMValueRef base = LLVMIsAGlobalVariable(base_of(element));
	s64 offset = offset_of_element(l, element, NULL, NULL);

	return base && LLVMIsDeclaration(base) ? clamp_t(s64, offset, -(1 << 20), 1 << 30) : offset;
}

static u128 work_out(struct lowering *l, LLVMValueRef constant)
{
	u128 first = value_of(l, LLVMGetOperand(constant, 0));

	switch (LLVMGetConstOpcode(constant)) {
	case LLVMGetElementPtr:
		return first + constant_offset(l, constant);
	case LLVMAdd:
		return first + value_of(l, LLVMGetOperand(constant, 1));
	case LLVMSub:
		return first - value_of(l, LLVMGetOperand(constant, 1));
	case LLVMMul:
		return first * value_of(l, LLVMGetOperand(constant, 1));
	case LLVMXor:
		return first ^ value_of(l, LLVMGetOperand(constant, 1));
	default:
		if (LLVMGetNumOperands(constant) != 1)
			not_understood(l, "a constant expression");
		return first;
	}
}

static u128 address_of(struct lowering *l, LLVMValueRef global)
{
	u32 number;

	if (LLVMIsAGlobalAlias(global))
		return value_of(l, LLVMAliasGetAliasee(global));
	if (LLVMIsAFunction(global))
		return address_of_routine(&l->out, routine_for(l, global));
	if (!LLVMIsAGlobalVariable(global)) {
		not_understood(l, "a function that is chosen when the file is loaded");
		return 0;
	}
	number = variable_for(l, global);
	l->is_thread_local |= LLVMIsThreadLocal(global);
	return address_of_variable(&l->out, number);
}

u64 label_of_block(struct lowering *l, LLVMBasicBlockRef block)
{
	return 1 + intern(&l->labels, &block, sizeof(block));
}

/* A weak symbol that nothing defines is NULL, unless it is one of the C library's. */
static bool is_absent(LLVMValueRef global)
{
	return LLVMGetLinkage(global) == LLVMExternalWeakLinkage &&
	       !dlsym(RTLD_DEFAULT, name_of_value(global));
}

static u128 value_of(struct lowering *l, LLVMValueRef constant)
{
	int bits = bits_of(l, constant);
	u128 value = 0;

	if (LLVMIsNull(constant) || LLVMIsUndef(constant) || l->problem)
		return 0;
	if (LLVMIsAConstantInt(constant))
		value = bits <= 64 ? LLVMConstIntGetZExtValue(constant) : wide_integer(constant);
	else if (LLVMIsAConstantFP(constant))
		value = real_number(l, constant);
	else if (LLVMIsAGlobalValue(constant))
		value = is_absent(constant) ? 0 : address_of(l, constant);
	else if (LLVMIsAConstantExpr(constant))
		value = work_out(l, constant);
	else if (LLVMIsABlockAddress(constant))
		value = label_of_block(l, LLVMGetBlockAddressBasicBlock(constant));
	else
		not_understood(l, "a constant");
	return value & low_bits(bits);
}

struct constant evaluate(struct lowering *l, LLVMValueRef constant, int leaf)
{
	LLVMTypeRef type = LLVMTypeOf(constant);

	for (u64 i = 0; is_composite(type) && i < count_parts(type); i++) {
		int count = leaves_of(l, type_of_part(type, i)).count;

		if (leaf < count && LLVMGetAggregateElement(constant, i))
			return evaluate(l, LLVMGetAggregateElement(constant, i), leaf);
		leaf -= count;
	}
	return (struct constant){ value_of(l, constant),
				  LLVMIsUndef(constant) ? low_bits(bits_of(l, constant)) : 0 };
}

/* @bytes start as zeroes. */
void write_constant(struct lowering *l, LLVMValueRef constant, u8 *bytes)
{
	LLVMTypeRef type = LLVMTypeOf(constant);
	u128 value;

	if (LLVMIsNull(constant) || LLVMIsUndef(constant))
		return;
	if (!is_composite(type) || LLVMIsAConstantExpr(constant)) {
		value = value_of(l, constant);
		memcpy(bytes, &value, (bits_of(l, constant) + 7) / 8);
		return;
	}
	for (u64 i = 0; i < count_parts(type); i++)
		write_constant(l, LLVMGetAggregateElement(constant, i),
			       bytes + offset_of_part(l->layout, type, i));
}
