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

/* The last edge on a way that has led into a block with phis. */
struct edge {
	LLVMBasicBlockRef from;
	LLVMBasicBlockRef to;
};

/* "x != 0"; or "x == 0" and "!x", which it @negates. */
static bool is_test_for_zero(LLVMValueRef at, bool *negates)
{
	LLVMValueRef yes = LLVMConstAllOnes(integer_type(1));

	*negates = LLVMGetICmpPredicate(at) != LLVMIntNE;
	if (LLVMIsAICmpInst(at))
		return LLVMIsNull(LLVMGetOperand(at, 1)) && LLVMGetICmpPredicate(at) <= LLVMIntNE;
	return LLVMGetInstructionOpcode(at) == LLVMXor && LLVMGetOperand(at, 1) == yes;
}

/* What @value is after that @edge: 0, 1 for any other number, or -1 if it cannot be told. */
static int truth_of(LLVMValueRef value, struct edge edge)
{
	bool negates;
	int inner;

	if (LLVMIsAConstantInt(value))
		return !LLVMIsNull(value);
	if (LLVMIsAZExtInst(value) || LLVMIsASExtInst(value))
		return truth_of(LLVMGetOperand(value, 0), edge);
	if (LLVMIsAPHINode(value) && LLVMGetInstructionParent(value) == edge.to)
		for (unsigned int i = 0; i < LLVMCountIncoming(value); i++)
			if (LLVMGetIncomingBlock(value, i) == edge.from)
				return truth_of(LLVMGetIncomingValue(value, i), (struct edge){});
	if (!LLVMIsAInstruction(value) || !is_test_for_zero(value, &negates))
		return -1;
	inner = truth_of(LLVMGetOperand(value, 0), edge);
	return inner < 0 ? inner : inner ^ negates;
}

static bool is_open_from(struct walk *walk, LLVMValueRef at, struct edge edge);

/* A try that gives up returns a constant, so its caller does not go the way of success. */
static bool is_open_after(struct walk *walk, LLVMValueRef end, unsigned int way, struct edge edge)
{
	LLVMBasicBlockRef next = LLVMGetSuccessor(end, way);

	if (LLVMIsABranchInst(end) && LLVMIsConditional(end) &&
	    truth_of(LLVMGetCondition(end), edge) == (int)way)
		return false;
	if (LLVMIsAPHINode(LLVMGetFirstInstruction(next)))
		edge = (struct edge){ LLVMGetInstructionParent(end), next };
	return is_open_from(walk, LLVMGetFirstInstruction(next), edge);
}

static bool is_open_beyond(struct walk *walk, LLVMBasicBlockRef block, struct edge edge)
{
	const LLVMBasicBlockRef place[] = { block, edge.from, edge.to };
	LLVMValueRef end = LLVMGetBasicBlockTerminator(block);
	u32 known = walk->seen.count;

	if (intern(&walk->seen, place, sizeof(place)) < known)
		return false;
	for (unsigned int i = 0; walk->forwards && i < LLVMGetNumSuccessors(end); i++)
		if (is_open_after(walk, end, i, edge))
			return true;
	if (walk->forwards)
		return LLVMIsAReturnInst(end);
	for_each_use(use, LLVMBasicBlockAsValue(block))
		if (LLVMIsAInstruction(LLVMGetUser(use)) &&
		    is_open_from(walk, LLVMGetUser(use), edge))
			return true;
	return block == LLVMGetEntryBasicBlock(LLVMGetBasicBlockParent(block));
}

static bool is_open_from(struct walk *walk, LLVMValueRef at, struct edge edge)
{
	LLVMBasicBlockRef block = LLVMGetInstructionParent(at);

	for (; at; at = (walk->forwards ? LLVMGetNextInstruction : LLVMGetPreviousInstruction)(at))
		if (walk->closes(at) || (walk->opens && walk->opens(at)))
			return !walk->closes(at);
	return is_open_beyond(walk, block, edge);
}

static bool is_open(LLVMValueRef at, struct walk walk)
{
	bool found = is_open_from(&walk, at, (struct edge){});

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
