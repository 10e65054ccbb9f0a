// SPDX-License-Identifier: GPL-2.0
/* Which way of a branch leaves its loop, and which loops are not sure to end. */
#include "lower/loops.h"
#include "lowered/lowered.h"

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

static bool may_change(struct flow *f, const struct loop *loop, LLVMValueRef source)
{
	return LLVMIsAPHINode(source) || LLVMIsALoadInst(source) || touches_memory(source);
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
		    !has_source(f, loop, LLVMGetOperand(test, !side), may_change))
			return true;
	}
	return false;
}

/* The compiler's form of "i < 1 << k" is "i >> k == 0". */
static bool counts_to_power(struct flow *f, const struct loop *loop, u32 block)
{
	int way = exit_of(f, loop->head, block);
	LLVMValueRef test = way < 0 ? NULL : LLVMIsAICmpInst(LLVMGetCondition(end_of(f, block)));
	LLVMValueRef shift = test ? LLVMIsABinaryOperator(LLVMGetOperand(test, 0)) : NULL;

	return shift && LLVMGetInstructionOpcode(shift) == LLVMLShr &&
	       LLVMGetICmpPredicate(test) == (way ? LLVMIntEQ : LLVMIntNE) &&
	       LLVMIsNull(LLVMGetOperand(test, 1)) &&
	       stride_of(f, loop, LLVMGetOperand(shift, 0)) == 1 &&
	       !has_source(f, loop, LLVMGetOperand(shift, 1), may_change);
}

static bool ends_at(struct flow *f, const struct loop *loop, u32 block)
{
	return counts_down(f, loop, block) || counts_to_power(f, loop, block);
}

static bool ends(struct flow *f, const struct loop *loop)
{
	return !loop->body[0] && (ends_at(f, loop, loop->head) || ends_at(f, loop, loop->latch));
}

static bool calls_library(LLVMValueRef value)
{
	const char *name = external_callee(value);

	return *name &&
	       (!strcmp(name, CYCLE_COUNTER) || !is_named(name, "llvm.* __locklab_* locklab_*"));
}

static bool is_passed_to_library(struct flow *f, const struct loop *loop, LLVMValueRef variable)
{
	for (u32 block = 0; block < f->blocks.count; block++)
		for_each_in_block(call, block_at(f, block))
			for (int i = 0; i < LLVMGetNumOperands(call); i++)
				if (loop->body[block] && calls_library(call) &&
				    base_of(LLVMGetOperand(call, i)) == variable)
					return true;
	return false;
}

/* Such as the clock's reading, be it a result or put into a variable. */
static bool is_news(struct flow *f, const struct loop *loop, LLVMValueRef source)
{
	if (!LLVMIsALoadInst(source))
		return calls_library(source);
	return is_passed_to_library(f, loop, base_of(LLVMGetOperand(source, 0)));
}

static void tag_exit(struct flow *f, const struct loop *loop, u32 block)
{
	LLVMValueRef end = end_of(f, block);
	int way = exit_of(f, loop->head, block);

	if (way < 0 || f->claimed[block])
		return;
	f->claimed[block] = true;
	set_tag(end, way ? TAG_FALSE_LEAVES : TAG_TRUE_LEAVES);
	if (has_source(f, loop, end, is_news))
		set_tag(end, TAG_ASKS_ANEW);
}

void tag_exits(LLVMValueRef function)
{
	struct flow f;

	open_flow(&f, function);
	for (const struct loop *loop = f.loop; loop < f.loop + f.loops; loop++) {
		if (!ends(&f, loop))
			set_tag(end_of(&f, loop->latch), TAG_ENDLESS);
		for (u32 block = 0; block < f.blocks.count; block++)
			if (loop->body[block])
				tag_exit(&f, loop, block);
	}
	close_flow(&f);
}
