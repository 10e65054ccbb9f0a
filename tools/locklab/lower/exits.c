// SPDX-License-Identifier: GPL-2.0
/* Which way of a branch leaves its loop, and which loops are not sure to end. */
#include "lower/loops.h"

static LLVMValueRef incoming_from(LLVMValueRef phi, LLVMBasicBlockRef block)
{
	for (unsigned int i = 0; i < LLVMCountIncoming(phi); i++)
		if (LLVMGetIncomingBlock(phi, i) == block)
			return LLVMGetIncomingValue(phi, i);
	return NULL;
}

static bool is_sum_with_constant(LLVMValueRef value)
{
	return LLVMIsABinaryOperator(value) && LLVMGetInstructionOpcode(value) == LLVMAdd &&
	       LLVMIsAConstantInt(LLVMGetOperand(value, 1)) &&
	       LLVMGetIntTypeWidth(LLVMTypeOf(value)) <= 64;
}

/* By how much @value changes from turn to turn, or 0. */
static long long stride_of(struct flow *f, const struct loop *loop, LLVMValueRef value)
{
	LLVMValueRef phi = is_sum_with_constant(value) ? LLVMGetOperand(value, 0) : value, next;

	if (!LLVMIsAPHINode(phi) || LLVMGetInstructionParent(phi) != block_at(f, loop->head))
		return 0;
	next = incoming_from(phi, block_at(f, loop->latch));
	if (!is_sum_with_constant(next) || LLVMGetOperand(next, 0) != phi)
		return 0;
	return LLVMConstIntGetSExtValue(LLVMGetOperand(next, 1));
}

/* The way of the block's branch that leaves every loop with that head, or -1. */
static int exit_of(struct flow *f, u32 head, u32 block)
{
	LLVMValueRef end = end_of(f, block);
	bool stays[2] = {};

	if (!LLVMIsABranchInst(end) || !LLVMIsConditional(end))
		return -1;
	for (const struct loop *loop = f->loop; loop < f->loop + f->loops; loop++)
		for (int way = 0; way < 2 && loop->head == head; way++)
			stays[way] |= loop->body[number_of(f, LLVMGetSuccessor(end, way))];
	return stays[0] == stays[1] ? -1 : stays[0];
}

/* A count that goes by ones comes to every value, so to that at which the two sides are equal. */
static bool counts_down(struct flow *f, const struct loop *loop, u32 block)
{
	int way = exit_of(f, loop->head, block);
	LLVMValueRef test = way < 0 ? NULL : LLVMIsAICmpInst(LLVMGetCondition(end_of(f, block)));
	LLVMIntPredicate how = test ? LLVMGetICmpPredicate(test) : 0;
	bool true_if_equal = how == LLVMIntEQ || how == LLVMIntUGE || how == LLVMIntULE ||
			     how == LLVMIntSGE || how == LLVMIntSLE;

	if (!test || way == true_if_equal)
		return false;
	for (int side = 0; side < 2; side++) {
		long long stride = stride_of(f, loop, LLVMGetOperand(test, side));

		if ((stride == 1 || stride == -1) &&
		    !is_inside(f, loop, LLVMGetOperand(test, !side)))
			return true;
	}
	return false;
}

static bool ends(struct flow *f, const struct loop *loop)
{
	return !loop->body[0] &&
	       (counts_down(f, loop, loop->head) || counts_down(f, loop, loop->latch));
}

void tag_exits(LLVMValueRef function)
{
	struct flow f;

	open_flow(&f, function);
	for (const struct loop *loop = f.loop; loop < f.loop + f.loops; loop++) {
		if (!ends(&f, loop))
			set_tag(end_of(&f, loop->latch), TAG_ENDLESS);
		for (u32 block = 0; block < f.blocks.count; block++) {
			int way = loop->body[block] ? exit_of(&f, loop->head, block) : -1;

			if (way >= 0 && !f.claimed[block])
				set_tag(end_of(&f, block),
					way ? TAG_FALSE_LEAVES : TAG_TRUE_LEAVES);
			f.claimed[block] |= way >= 0;
		}
	}
	close_flow(&f);
}
