// SPDX-License-Identifier: GPL-2.0
/* Values of IR as the words that a machine's registers hold. */
#include "lower/assembly/lifter.h"

#define FAR_TOO_MANY 1000

static int parts_of(LLVMTypeRef type)
{
	if (LLVMGetTypeKind(type) == LLVMStructTypeKind)
		return LLVMCountStructElementTypes(type);
	return LLVMGetTypeKind(type) == LLVMArrayTypeKind ? LLVMGetArrayLength2(type) : 0;
}

int words_of(LLVMTypeRef type)
{
	LLVMTypeKind kind = LLVMGetTypeKind(type);
	int count = 0;

	if (kind == LLVMIntegerTypeKind && LLVMGetIntTypeWidth(type) <= MAX_BITS)
		return 1 + (LLVMGetIntTypeWidth(type) > 64);
	if (kind == LLVMPointerTypeKind || kind == LLVMVoidTypeKind)
		return kind == LLVMPointerTypeKind;
	for (int i = 0; i < parts_of(type) && count < FAR_TOO_MANY; i++)
		count += words_of(type_of_part(type, i));
	return count ?: FAR_TOO_MANY;
}

int input_words(LLVMValueRef call)
{
	int count = 0;

	for (int i = 0; i < LLVMGetNumArgOperands(call); i++)
		if (handing_of(call, i) == IN_REGISTERS)
			count += words_of(LLVMTypeOf(LLVMGetOperand(call, i)));
	return count;
}

void to_words(LLVMBuilderRef builder, LLVMValueRef value, bool is_signed, LLVMValueRef **next)
{
	LLVMTypeRef type = LLVMTypeOf(value), word = integer_type(64);

	for (int i = 0; i < parts_of(type); i++)
		to_words(builder, LLVMBuildExtractValue(builder, value, i, ""), is_signed, next);
	if (LLVMGetTypeKind(type) == LLVMPointerTypeKind)
		*(*next)++ = LLVMBuildPtrToInt(builder, value, word, "");
	if (LLVMGetTypeKind(type) != LLVMIntegerTypeKind)
		return;
	*(*next)++ = LLVMBuildIntCast2(builder, value, word, is_signed, "");
	if (words_of(type) > 1)
		*(*next)++ = LLVMBuildTrunc(builder,
					    LLVMBuildLShr(builder, value, like(value, 64), ""),
					    word, "");
}

LLVMValueRef from_words(LLVMBuilderRef builder, LLVMTypeRef type, LLVMValueRef **next)
{
	LLVMValueRef value = LLVMGetPoison(type), high;

	for (int i = 0; i < parts_of(type); i++)
		value = LLVMBuildInsertValue(builder, value,
					     from_words(builder, type_of_part(type, i), next), i,
					     "");
	if (LLVMGetTypeKind(type) == LLVMPointerTypeKind)
		return LLVMBuildIntToPtr(builder, *(*next)++, type, "");
	if (LLVMGetTypeKind(type) != LLVMIntegerTypeKind)
		return value;
	value = LLVMBuildIntCast2(builder, *(*next)++, type, false, "");
	if (words_of(type) == 1)
		return value;
	high = LLVMBuildZExt(builder, *(*next)++, type, "");
	return LLVMBuildOr(builder, value, LLVMBuildShl(builder, high, like(high, 64), ""), "");
}
