// SPDX-License-Identifier: GPL-2.0
/*
 * A block without a "memory" clobber tells the compiler nothing of its ordering. That does harm on
 * a side where no other barrier stands between the block and a plain access, or the caller's.
 */
#include <string.h>

#include "lower/assembly/lifter.h"

bool clobbers_memory(LLVMValueRef assembly)
{
	size_t length;

	return strstr(LLVMGetInlineAsmConstraintString(assembly, &length), "~{memory}");
}

static bool is_barrier(LLVMValueRef at)
{
	if (assembly_of(at))
		return clobbers_memory(assembly_of(at));
	return !has_tag(at, TAG_UNCLOBBERED) && is_compiler_barrier(at);
}

static bool is_plain_access(LLVMValueRef at)
{
	LLVMValueRef pointer;

	if ((!LLVMIsALoadInst(at) && !LLVMIsAStoreInst(at)) || LLVMGetVolatile(at) ||
	    LLVMGetOrdering(at))
		return false;
	pointer = base_of(LLVMGetOperand(at, !!LLVMIsAStoreInst(at)));
	return !LLVMIsAAllocaInst(pointer);
}

static bool is_open_from(LLVMValueRef at, bool forwards, struct intern *seen);

static bool is_open_beyond(LLVMBasicBlockRef block, bool forwards, struct intern *seen)
{
	LLVMValueRef end = LLVMGetBasicBlockTerminator(block);
	u32 known = seen->count;

	if (intern(seen, &block, sizeof(block)) < known)
		return false;
	for (unsigned int i = 0; forwards && i < LLVMGetNumSuccessors(end); i++)
		if (is_open_from(LLVMGetFirstInstruction(LLVMGetSuccessor(end, i)), true, seen))
			return true;
	if (forwards)
		return LLVMIsAReturnInst(end);
	for_each_use(use, LLVMBasicBlockAsValue(block))
		if (LLVMIsAInstruction(LLVMGetUser(use)) &&
		    is_open_from(LLVMGetUser(use), false, seen))
			return true;
	return block == LLVMGetEntryBasicBlock(LLVMGetBasicBlockParent(block));
}

static bool is_open_from(LLVMValueRef at, bool forwards, struct intern *seen)
{
	LLVMBasicBlockRef block = LLVMGetInstructionParent(at);

	for (; at; at = (forwards ? LLVMGetNextInstruction : LLVMGetPreviousInstruction)(at))
		if (is_barrier(at) || is_plain_access(at))
			return !is_barrier(at);
	return is_open_beyond(block, forwards, seen);
}

u8 open_sides_of(LLVMValueRef call)
{
	struct intern before = {}, after = {};
	u8 sides = (is_open_from(call, false, &before) ? OPEN_BEFORE : 0) |
		   (is_open_from(call, true, &after) ? OPEN_AFTER : 0);

	intern_clear(&before);
	intern_clear(&after);
	return sides;
}
