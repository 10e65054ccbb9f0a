// SPDX-License-Identifier: GPL-2.0
/*
 * Which loops are waits: those that touch shared memory, and pause or have no count to end them.
 * Each gets a call on its way back. A plain load that a compiler may lift out of a loop is tagged.
 */
#include "lower/loops.h"

static bool is_plain_load(LLVMValueRef value)
{
	return LLVMIsALoadInst(value) && !LLVMGetOrdering(value) && !has_tag(value, TAG_VOLATILE);
}

static bool varies(struct flow *f, const struct loop *loop, LLVMValueRef value)
{
	return LLVMIsAPHINode(value) || (touches_memory(value) && !is_plain_load(value));
}

static bool has_barrier(struct flow *f, const struct loop *loop, u32 block)
{
	for_each_in_block(at, block_at(f, block))
		if (is_compiler_barrier(at))
			return true;
	return f->delays[block] && block != loop->head;
}

static bool tests_count(struct flow *f, const struct loop *loop, u32 block)
{
	LLVMValueRef end = end_of(f, block);

	for (unsigned int i = 0; i < LLVMGetNumSuccessors(end); i++)
		if (!loop->body[number_of(f, LLVMGetSuccessor(end, i))])
			return has_source(f, loop, end, is_counter);
	return false;
}

/* Whether a turn through it makes the compiler read anew, or brings the loop nearer to its end. */
static bool breaks_lifting(struct flow *f, const struct loop *loop, u32 block)
{
	return has_barrier(f, loop, block) || tests_count(f, loop, block);
}

static void close_back_from(struct flow *f, const struct loop *loop, u32 block)
{
	if (f->visit[block] != OPEN)
		return;
	f->visit[block] = CLOSED;
	if (block == loop->head)
		return;
	for_each_use(use, LLVMBasicBlockAsValue(block_at(f, block)))
		if (LLVMIsAInstruction(LLVMGetUser(use)))
			close_back_from(f, loop,
					number_of(f, LLVMGetInstructionParent(LLVMGetUser(use))));
}

/* Make &flow.visit CLOSED for each block on a turn that passes none which @stops. */
static bool find_turns(struct flow *f, const struct loop *loop,
		       bool (*stops)(struct flow *f, const struct loop *loop, u32 block))
{
	u8 *visit = memset(f->visit, UNSEEN, f->blocks.count);

	visit[loop->head] = stops(f, loop, loop->head) ? STOPS : OPEN;
	for (bool grown = true; grown;) {
		grown = false;
		for (u32 block = 0; block < f->blocks.count; block++) {
			LLVMValueRef end = end_of(f, block);

			for (u32 i = 0; visit[block] == OPEN && i < LLVMGetNumSuccessors(end);
			     i++) {
				u32 next = number_of(f, LLVMGetSuccessor(end, i));

				grown |= visit[next] == UNSEEN && loop->body[next];
				if (visit[next] == UNSEEN && loop->body[next])
					visit[next] = stops(f, loop, next) ? STOPS : OPEN;
			}
		}
	}
	close_back_from(f, loop, loop->latch);
	return visit[loop->head] == CLOSED;
}

/* Tag the plain loads that decide on a turn which could go on for ever without a barrier. */
static void tag_liftable(struct flow *f, const struct loop *loop)
{
	struct intern sources = {};

	find_turns(f, loop, breaks_lifting);
	for (u32 block = 0; block < f->blocks.count; block++)
		if (f->visit[block] == CLOSED)
			gather_sources(f, loop, end_of(f, block), &sources);
	for (u32 i = 0; i < sources.count; i++)
		if (is_plain_load(source_at(&sources, i)) &&
		    !has_source(f, loop, source_at(&sources, i), varies))
			set_tag(source_at(&sources, i), TAG_LIFTABLE);
	intern_clear(&sources);
}

/* What @value is in the first turn, if that is a constant. */
static LLVMValueRef first_value(struct flow *f, const struct loop *loop, LLVMValueRef value)
{
	LLVMValueRef found = NULL;

	if (!LLVMIsAPHINode(value) || LLVMGetInstructionParent(value) != block_at(f, loop->head))
		return LLVMIsAConstantInt(value);
	for (unsigned int i = 0; i < LLVMCountIncoming(value); i++) {
		if (loop->body[number_of(f, LLVMGetIncomingBlock(value, i))])
			continue;
		if (found)
			return NULL;
		found = LLVMGetIncomingValue(value, i);
	}
	return LLVMIsAConstantInt(found);
}

static bool passes_first_test(struct flow *f, const struct loop *loop)
{
	LLVMValueRef end = end_of(f, loop->head), test, left, right;

	if (!LLVMIsABranchInst(end) || !LLVMIsConditional(end))
		return false;
	test = LLVMIsAICmpInst(LLVMGetCondition(end));
	left = test ? first_value(f, loop, LLVMGetOperand(test, 0)) : NULL;
	right = test ? first_value(f, loop, LLVMGetOperand(test, 1)) : NULL;
	if (!left || !right)
		return false;
	test = LLVMBuildICmp(builder_before(end), LLVMGetICmpPredicate(test), left, right, "");
	return loop->body[number_of(f, LLVMGetSuccessor(end, LLVMIsNull(test)))];
}

static void mark_wait(struct flow *f, const struct loop *loop, bool foreign)
{
	call_before(end_of(f, loop->latch), HOOK_TURN, integer_type(0), NULL);
	if (foreign)
		call_before(end_of(f, loop->latch), HOOK_WAITED, integer_type(0), NULL);
}

static void mark_waits(struct flow *f, bool foreign)
{
	for (int i = 0; i < f->loops; i++) {
		const struct loop *loop = &f->loop[i];

		f->delays[loop->head] |= passes_first_test(f, loop) &&
					 !find_turns(f, loop, has_barrier);
		if (!has_such(f, loop, NULL, touches_memory))
			continue;
		tag_liftable(f, loop);
		if (has_such(f, loop, f->claimed, is_spin) || find_turns(f, loop, tests_count))
			mark_wait(f, loop, foreign);
		for (u32 block = 0; block < f->blocks.count; block++)
			f->claimed[block] |= loop->body[block];
	}
}

/* No edge may be critical. */
void mark_loops(LLVMValueRef function, bool foreign)
{
	struct flow f;

	open_flow(&f, function);
	mark_waits(&f, foreign);
	close_flow(&f);
}
