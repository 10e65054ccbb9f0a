// SPDX-License-Identifier: GPL-2.0
/* The loops of a function, and what they count. */
#include <stdlib.h>

#include "lower/loops.h"

u32 number_of(struct flow *f, LLVMBasicBlockRef block)
{
	return intern(&f->blocks, &block, sizeof(block));
}

LLVMBasicBlockRef block_at(const struct flow *f, u32 number)
{
	return *(const LLVMBasicBlockRef *)interned(&f->blocks, number);
}

LLVMValueRef end_of(const struct flow *f, u32 number)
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

bool is_inside(struct flow *f, const struct loop *loop, LLVMValueRef value)
{
	return LLVMIsAInstruction(value) &&
	       loop->body[number_of(f, LLVMGetInstructionParent(value))];
}

bool is_spin(LLVMValueRef instruction)
{
	return is_pause(instruction) || is_named(external_callee(instruction), "__locklab_wait");
}

bool touches_memory(LLVMValueRef instruction)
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

bool is_counter(struct flow *f, const struct loop *loop, LLVMValueRef phi)
{
	struct intern seen = {};
	bool found = false;

	if (!LLVMIsAPHINode(phi) || LLVMGetInstructionParent(phi) != block_at(f, loop->head))
		return false;
	for (unsigned int i = 0; i < LLVMCountIncoming(phi); i++)
		if (LLVMGetIncomingBlock(phi, i) == block_at(f, loop->latch))
			found |= is_derived(f, loop, LLVMGetIncomingValue(phi, i), phi, false,
					    &seen);
	intern_clear(&seen);
	return found;
}

bool counts(struct flow *f, const struct loop *loop)
{
	for_each_in_block(phi, block_at(f, loop->head))
		if (is_counter(f, loop, phi))
			return true;
	return false;
}

bool has_such(const struct flow *f, const struct loop *loop, const bool *except,
	      instruction_test *is_such)
{
	for (u32 block = 0; block < f->blocks.count; block++)
		if (loop->body[block] && !(except && except[block]))
			for_each_in_block(at, block_at(f, block))
				if (is_such(at))
					return true;
	return false;
}

void gather_sources(struct flow *f, const struct loop *loop, LLVMValueRef value,
		    struct intern *found)
{
	u32 known = found->count;

	if (!is_inside(f, loop, value) || intern(found, &value, sizeof(value)) < known)
		return;
	for (int i = 0; i < LLVMGetNumOperands(value); i++)
		gather_sources(f, loop, LLVMGetOperand(value, i), found);
}

LLVMValueRef source_at(const struct intern *sources, u32 number)
{
	return *(const LLVMValueRef *)interned(sources, number);
}

bool has_source(struct flow *f, const struct loop *loop, LLVMValueRef value, source_test *is_such)
{
	struct intern sources = {};
	bool found = false;

	gather_sources(f, loop, value, &sources);
	for (u32 i = 0; i < sources.count && !found; i++)
		found = is_such(f, loop, source_at(&sources, i));
	intern_clear(&sources);
	return found;
}

static int by_size(const void *one, const void *other)
{
	const struct loop *a = one, *b = other;

	return (int)(a->size - b->size) ?: (int)(a->latch - b->latch);
}

void open_flow(struct flow *f, LLVMValueRef function)
{
	*f = (struct flow){};
	if (LLVMIsDeclaration(function))
		return;
	for_each_block(block, function)
		number_of(f, block);
	f->visit = xcalloc(f->blocks.count, sizeof(*f->visit));
	f->delays = xcalloc(f->blocks.count, sizeof(*f->delays));
	f->claimed = xcalloc(f->blocks.count, sizeof(*f->claimed));
	find_loops(f, 0);
	for (struct loop *loop = f->loop; loop < f->loop + f->loops; loop++) {
		loop->body = xcalloc(f->blocks.count, sizeof(*loop->body));
		add_to_body(f, loop, loop->latch);
	}
	if (f->loops)
		qsort(f->loop, f->loops, sizeof(*f->loop), by_size);
}

void close_flow(struct flow *f)
{
	while (f->loops--)
		free(f->loop[f->loops].body);
	free(f->loop);
	free(f->delays);
	free(f->claimed);
	free(f->visit);
	intern_clear(&f->blocks);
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
