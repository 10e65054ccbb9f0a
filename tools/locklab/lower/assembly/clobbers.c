// SPDX-License-Identifier: GPL-2.0
/*
 * A block without a "memory" clobber tells the compiler nothing of its ordering. That does harm on
 * a side where no other barrier stands between the block and a plain access, or the caller's.
 * So it is with a volatile or relaxed access that does such a block's work.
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

/* A way is open if it comes to an end of the function, or to what @opens, before what @closes. */
struct walk {
	bool forwards;
	instruction_test *closes;
	instruction_test *opens;
	struct intern seen;
};

/* What @value of a block is when that is entered @from another: 0, 1 for any other, or -1. */
static int truth_of(LLVMValueRef value, LLVMBasicBlockRef block, LLVMBasicBlockRef from)
{
	int inner;

	if (LLVMIsAConstantInt(value))
		return !LLVMIsNull(value);
	if (!LLVMIsAInstruction(value) || LLVMGetInstructionParent(value) != block)
		return -1;
	for (unsigned int i = 0; LLVMIsAPHINode(value) && i < LLVMCountIncoming(value); i++)
		if (LLVMGetIncomingBlock(value, i) == from)
			return truth_of(LLVMGetIncomingValue(value, i), NULL, NULL);
	if (!LLVMIsAICmpInst(value) || !LLVMIsNull(LLVMGetOperand(value, 1)))
		return -1;
	inner = truth_of(LLVMGetOperand(value, 0), block, from);
	if (inner < 0 || LLVMGetICmpPredicate(value) > LLVMIntNE)
		return -1;
	return inner == (LLVMGetICmpPredicate(value) == LLVMIntNE);
}

/* A try that has given up returns a constant, and its caller does not go the way of success. */
static bool may_go(LLVMValueRef end, unsigned int way, LLVMBasicBlockRef from)
{
	return !LLVMIsABranchInst(end) || !LLVMIsConditional(end) ||
	       truth_of(LLVMGetCondition(end), LLVMGetInstructionParent(end), from) != (int)way;
}

static bool is_open_from(struct walk *walk, LLVMValueRef at, LLVMBasicBlockRef from);

static bool is_open_beyond(struct walk *walk, LLVMBasicBlockRef block, LLVMBasicBlockRef from)
{
	const LLVMBasicBlockRef edge[] = { from, block };
	LLVMValueRef end = LLVMGetBasicBlockTerminator(block);
	u32 known = walk->seen.count;

	if (intern(&walk->seen, edge, sizeof(edge)) < known)
		return false;
	for (unsigned int i = 0; walk->forwards && i < LLVMGetNumSuccessors(end); i++)
		if (may_go(end, i, from) &&
		    is_open_from(walk, LLVMGetFirstInstruction(LLVMGetSuccessor(end, i)), block))
			return true;
	if (walk->forwards)
		return LLVMIsAReturnInst(end);
	for_each_use(use, LLVMBasicBlockAsValue(block))
		if (LLVMIsAInstruction(LLVMGetUser(use)) &&
		    is_open_from(walk, LLVMGetUser(use), NULL))
			return true;
	return block == LLVMGetEntryBasicBlock(LLVMGetBasicBlockParent(block));
}

static bool is_open_from(struct walk *walk, LLVMValueRef at, LLVMBasicBlockRef from)
{
	LLVMBasicBlockRef block = LLVMGetInstructionParent(at);

	for (; at; at = (walk->forwards ? LLVMGetNextInstruction : LLVMGetPreviousInstruction)(at))
		if (walk->closes(at) || (walk->opens && walk->opens(at)))
			return !walk->closes(at);
	return is_open_beyond(walk, block, from);
}

static bool is_open(LLVMValueRef at, struct walk walk)
{
	bool found = is_open_from(&walk, at, NULL);

	intern_clear(&walk.seen);
	return found;
}

u8 open_sides_of(LLVMValueRef call)
{
	return (is_open(call, (struct walk){ false, is_barrier, is_plain_access }) ? OPEN_BEFORE :
										     0) |
	       (is_open(call, (struct walk){ true, is_barrier, is_plain_access }) ? OPEN_AFTER : 0);
}

static bool is_marked(LLVMValueRef at)
{
	return (LLVMIsALoadInst(at) || LLVMIsAStoreInst(at) || LLVMIsAAtomicRMWInst(at) ||
		LLVMIsAAtomicCmpXchgInst(at)) &&
	       (LLVMGetVolatile(at) || LLVMIsAAtomicCmpXchgInst(at) || LLVMGetOrdering(at));
}

static bool is_step_or_barrier(LLVMValueRef at)
{
	return is_marked(at) || is_barrier(at);
}

/* A function's last access is taken for the one that lets its caller in, or the next thread. */
void tag_open_access(LLVMValueRef at)
{
	LLVMValueRef next = LLVMGetNextInstruction(at);

	if (!is_marked(at) || is_barrier(at) || machine_operation_of(at) ||
	    LLVMIsAAllocaInst(base_of(LLVMGetOperand(at, !!LLVMIsAStoreInst(at)))))
		return;
	if (!LLVMIsAStoreInst(at) && is_open(next, (struct walk){ true, is_step_or_barrier }))
		set_tag(at, TAG_OPEN_AFTER);
	if (!LLVMIsALoadInst(at) && is_open(at, (struct walk){ false, is_barrier }) &&
	    is_open(next, (struct walk){ true, is_marked }))
		set_tag(at, TAG_OPEN_BEFORE);
}
