// SPDX-License-Identifier: GPL-2.0
/*
 * Which loops are waits: those that touch shared memory, and pause or count nothing. Each gets a
 * call on its way back. A plain load that a compiler may lift out of one is tagged.
 */
#include <stdlib.h>

#include "base/intern.h"
#include "lower/hooks.h"

/* One way back, from @latch to @head. @body has a flag for each block. */
struct loop {
	u32 head;
	u32 latch;
	u32 size;
	bool *body;
};

enum visit { UNSEEN, OPEN, CLOSED };

/* @claimed marks the blocks whose pauses belong to an inner wait. */
struct flow {
	struct intern blocks;
	u8 *visit;
	bool *claimed;
	struct loop *loop;
	int loops;
};

static u32 number_of(struct flow *f, LLVMBasicBlockRef block)
{
	return intern(&f->blocks, &block, sizeof(block));
}

static LLVMBasicBlockRef block_at(const struct flow *f, u32 number)
{
	return *(const LLVMBasicBlockRef *)interned(&f->blocks, number);
}

static LLVMValueRef end_of(const struct flow *f, u32 number)
{
	return LLVMGetBasicBlockTerminator(block_at(f, number));
}

static void find_loops(struct flow *f, u32 from)
{
	f->visit[from] = OPEN;
	for (unsigned int i = 0; i < LLVMGetNumSuccessors(end_of(f, from)); i++) {
		u32 to = number_of(f, LLVMGetSuccessor(end_of(f, from), i));

		if (f->visit[to] == OPEN)
			array_append(f->loop, f->loops, (struct loop){ to, from });
		else if (f->visit[to] == UNSEEN)
			find_loops(f, to);
	}
	f->visit[from] = CLOSED;
}

static void add_to_body(struct flow *f, struct loop *loop, u32 block)
{
	if (loop->body[block])
		return;
	loop->body[block] = true;
	loop->size++;
	if (block == loop->head)
		return;
	for_each_use(use, LLVMBasicBlockAsValue(block_at(f, block)))
		if (LLVMIsAInstruction(LLVMGetUser(use)))
			add_to_body(f, loop,
				    number_of(f, LLVMGetInstructionParent(LLVMGetUser(use))));
}

static bool is_inside(struct flow *f, const struct loop *loop, LLVMValueRef value)
{
	return LLVMIsAInstruction(value) &&
	       loop->body[number_of(f, LLVMGetInstructionParent(value))];
}

static bool is_spin(LLVMValueRef instruction)
{
	return is_pause(instruction) || is_named(external_callee(instruction), "__locklab_wait");
}

static bool touches_memory(LLVMValueRef instruction)
{
	struct instruction_effect found;

	if (LLVMIsALoadInst(instruction) || LLVMIsAStoreInst(instruction))
		return LLVMGetVolatile(instruction);
	if (read_effect(&found, instruction))
		return found.effect >= EFFECT_FENCE;
	if (LLVMIsACallInst(instruction))
		return !is_spin(instruction) &&
		       !is_named(external_callee(instruction), NO_REAL_CALLS);
	return LLVMIsAAtomicRMWInst(instruction) || LLVMIsAAtomicCmpXchgInst(instruction);
}

/* Whether @value is worked out from @phi within a turn, and is not just @phi itself. */
static bool is_derived(struct flow *f, const struct loop *loop, LLVMValueRef value,
		       LLVMValueRef phi, bool changed, struct intern *seen)
{
	const uintptr_t key[] = { (uintptr_t)value, changed };
	u32 known = seen->count;

	if (value == phi)
		return changed;
	if (!is_inside(f, loop, value) || touches_memory(value) ||
	    intern(seen, key, sizeof(key)) < known)
		return false;
	for (int i = 0; i < LLVMGetNumOperands(value); i++)
		if (is_derived(f, loop, LLVMGetOperand(value, i), phi,
			       changed || !LLVMIsAPHINode(value), seen))
			return true;
	return false;
}

static bool counts(struct flow *f, const struct loop *loop)
{
	bool found = false;

	for_each_in_block(phi, block_at(f, loop->head)) {
		struct intern seen = {};

		for (unsigned int i = 0; LLVMIsAPHINode(phi) && i < LLVMCountIncoming(phi); i++)
			if (LLVMGetIncomingBlock(phi, i) == block_at(f, loop->latch))
				found |= is_derived(f, loop, LLVMGetIncomingValue(phi, i), phi,
						    false, &seen);
		intern_clear(&seen);
	}
	return found;
}

static bool has_such(const struct flow *f, const struct loop *loop, const bool *except,
		     bool (*is_such)(LLVMValueRef instruction))
{
	for (u32 block = 0; block < f->blocks.count; block++)
		if (loop->body[block] && !(except && except[block]))
			for_each_in_block(at, block_at(f, block))
				if (is_such(at))
					return true;
	return false;
}

static bool is_plain_load(LLVMValueRef value)
{
	return LLVMIsALoadInst(value) && !LLVMGetOrdering(value) && !has_tag(value, TAG_VOLATILE);
}

static bool is_invariant(struct flow *f, const struct loop *loop, LLVMValueRef value)
{
	if (!is_inside(f, loop, value))
		return true;
	if (LLVMIsAPHINode(value) || (touches_memory(value) && !is_plain_load(value)))
		return false;
	for (int i = 0; i < LLVMGetNumOperands(value); i++)
		if (!is_invariant(f, loop, LLVMGetOperand(value, i)))
			return false;
	return true;
}

/* @value goes into a branch of the loop. */
static void tag_liftable(struct flow *f, const struct loop *loop, LLVMValueRef value,
			 struct intern *seen)
{
	u32 known = seen->count;

	if (!is_inside(f, loop, value) || intern(seen, &value, sizeof(value)) < known)
		return;
	if (is_plain_load(value) && is_invariant(f, loop, value))
		set_tag(value, TAG_LIFTABLE);
	for (int i = 0; i < LLVMGetNumOperands(value); i++)
		tag_liftable(f, loop, LLVMGetOperand(value, i), seen);
}

static void mark_wait(struct flow *f, const struct loop *loop, bool foreign)
{
	bool lifts = !has_such(f, loop, NULL, is_compiler_barrier);
	struct intern seen = {};

	for (u32 block = 0; lifts && block < f->blocks.count; block++)
		if (loop->body[block])
			tag_liftable(f, loop, end_of(f, block), &seen);
	intern_clear(&seen);
	call_before(end_of(f, loop->latch), HOOK_TURN, integer_type(0), NULL);
	if (foreign)
		call_before(end_of(f, loop->latch), HOOK_WAITED, integer_type(0), NULL);
}

static int by_size(const void *one, const void *other)
{
	const struct loop *a = one, *b = other;

	return (int)(a->size - b->size) ?: (int)(a->latch - b->latch);
}

/* Inner loops come first. */
static void mark_waits(struct flow *f, bool foreign)
{
	qsort(f->loop, f->loops, sizeof(*f->loop), by_size);
	for (int i = 0; i < f->loops; i++) {
		const struct loop *loop = &f->loop[i];

		if (!has_such(f, loop, NULL, touches_memory))
			continue;
		if (has_such(f, loop, f->claimed, is_spin) || !counts(f, loop))
			mark_wait(f, loop, foreign);
		for (u32 block = 0; block < f->blocks.count; block++)
			f->claimed[block] |= loop->body[block];
	}
}

/* No edge may be critical. */
static void open_flow(struct flow *f, LLVMValueRef function)
{
	*f = (struct flow){};
	if (LLVMIsDeclaration(function))
		return;
	for_each_block(block, function)
		number_of(f, block);
	f->visit = xcalloc(f->blocks.count, sizeof(*f->visit));
	f->claimed = xcalloc(f->blocks.count, sizeof(*f->claimed));
	find_loops(f, 0);
	for (struct loop *loop = f->loop; loop < f->loop + f->loops; loop++) {
		loop->body = xcalloc(f->blocks.count, sizeof(*loop->body));
		add_to_body(f, loop, loop->latch);
	}
}

static void close_flow(struct flow *f)
{
	while (f->loops--)
		free(f->loop[f->loops].body);
	free(f->loop);
	free(f->claimed);
	free(f->visit);
	intern_clear(&f->blocks);
}

void mark_loops(LLVMValueRef function, bool foreign)
{
	struct flow f;

	open_flow(&f, function);
	if (f.loops)
		mark_waits(&f, foreign);
	close_flow(&f);
}

void visit_loops(LLVMValueRef function, instruction_test *pauses, way_back_fn *visit, void *context)
{
	struct flow f;

	open_flow(&f, function);
	for (struct loop *loop = f.loop; loop < f.loop + f.loops; loop++) {
		const struct way_back way = { end_of(&f, loop->latch), end_of(&f, loop->head),
					      has_such(&f, loop, NULL, pauses), counts(&f, loop) };

		visit(&way, context);
	}
	close_flow(&f);
}
