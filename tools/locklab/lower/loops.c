// SPDX-License-Identifier: GPL-2.0
/*
 * Which loops are waits: those that touch shared memory, and pause or count nothing. Each gets a
 * call on its way back. A plain load that a compiler may lift out of a loop is tagged.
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

enum visit { UNSEEN, OPEN, CLOSED, STOPS };

/*
 * @claimed marks the blocks whose pauses belong to an inner wait. @delays marks the head of a
 * loop that is sure to make a turn, with a barrier in each.
 */
struct flow {
	struct intern blocks;
	u8 *visit;
	bool *claimed;
	bool *delays;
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

static bool is_counter(struct flow *f, const struct loop *loop, LLVMValueRef phi)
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

static bool counts(struct flow *f, const struct loop *loop)
{
	for_each_in_block(phi, block_at(f, loop->head))
		if (is_counter(f, loop, phi))
			return true;
	return false;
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

/* Add to @found all that @value is worked out from within the loop, and itself. */
static void gather_sources(struct flow *f, const struct loop *loop, LLVMValueRef value,
			   struct intern *found)
{
	u32 known = found->count;

	if (!is_inside(f, loop, value) || intern(found, &value, sizeof(value)) < known)
		return;
	for (int i = 0; i < LLVMGetNumOperands(value); i++)
		gather_sources(f, loop, LLVMGetOperand(value, i), found);
}

static LLVMValueRef source_at(const struct intern *sources, u32 number)
{
	return *(const LLVMValueRef *)interned(sources, number);
}

static bool has_source(struct flow *f, const struct loop *loop, LLVMValueRef value,
		       bool (*is_such)(struct flow *f, const struct loop *loop,
				       LLVMValueRef source))
{
	struct intern sources = {};
	bool found = false;

	gather_sources(f, loop, value, &sources);
	for (u32 i = 0; i < sources.count && !found; i++)
		found = is_such(f, loop, source_at(&sources, i));
	intern_clear(&sources);
	return found;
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

/* Whether a turn through it makes the compiler read anew, or brings the loop nearer to its end. */
static bool breaks_lifting(struct flow *f, const struct loop *loop, u32 block)
{
	LLVMValueRef end = end_of(f, block);

	if (has_barrier(f, loop, block))
		return true;
	for (unsigned int i = 0; i < LLVMGetNumSuccessors(end); i++)
		if (!loop->body[number_of(f, LLVMGetSuccessor(end, i))])
			return has_source(f, loop, end, is_counter);
	return false;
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

		f->delays[loop->head] |= passes_first_test(f, loop) &&
					 !find_turns(f, loop, has_barrier);
		if (!has_such(f, loop, NULL, touches_memory))
			continue;
		tag_liftable(f, loop);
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
	f->delays = xcalloc(f->blocks.count, sizeof(*f->delays));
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
	free(f->delays);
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
