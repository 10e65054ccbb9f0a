// SPDX-License-Identifier: GPL-2.0
/* The calls that the headers in check/include, and the passes, put in the place of primitives. */
#include <stdlib.h>

#include <linux/kernel.h>

#include "lower/lowering.h"

static int known(struct lowering *l, int index)
{
	LLVMValueRef constant = LLVMIsAConstantInt(LLVMGetOperand(l->at, index));

	if (!constant)
		not_understood(l, "a primitive whose kind is no constant");
	return constant ? LLVMConstIntGetZExtValue(constant) : 0;
}

/* The first argument is a &struct locklab_site. */
static void take_site(struct lowering *l)
{
	LLVMValueRef site = LLVMIsAGlobalVariable(LLVMGetOperand(l->at, 0));
	LLVMValueRef fields = site ? LLVMGetInitializer(site) : NULL;
	char *primitive = name_of_primitive(l->at);

	if (fields && !primitive)
		primitive = constant_text(LLVMGetAggregateElement(fields, 1));
	l->origin = origin_of(l, l->at, primitive ?: "?",
			      1 + intern(&l->sites, &site, sizeof(site)));
	free(primitive);
}

/* After the site come an address, a size and an ordering. */
static struct instruction *emit_access(struct lowering *l, enum opcode opcode, u32 value,
				       u32 expected)
{
	u32 address = operand(l, 1), result = opcode == DO_STORE ? ABSENT : l->registers;
	int size = known(l, 2), order = known(l, 3);
	struct instruction *made;

	l->registers += 2;
	take_site(l);
	made = emit(l, opcode, result, address, value, expected);
	made->bits = 8 * size;
	made->order = order;
	return made;
}

static void lower_load(struct lowering *l)
{
	give(l, 0, emit_access(l, DO_LOAD, ABSENT, ABSENT)->result);
}

static void lower_store(struct lowering *l)
{
	emit_access(l, DO_STORE, operand(l, 4), ABSENT);
}

static void lower_rmw(struct lowering *l)
{
	int what = known(l, 4);
	struct instruction *made = emit_access(l, DO_UPDATE, operand(l, 5),
					       what == LOCKLAB_CMPXCHG ? operand(l, 6) : ABSENT);

	made->what = what;
	give(l, 0, made->result);
}

static void lower_fence(struct lowering *l)
{
	take_site(l);
	emit(l, DO_FENCE, ABSENT, NONE3)->what = known(l, 1);
}

static void lower_atomic_fence(struct lowering *l)
{
	static const u8 fences[] = {
		[LOCKLAB_ACQUIRE] = LOCKLAB_ACQUIRE_FENCE,
		[LOCKLAB_RELEASE] = LOCKLAB_RELEASE_FENCE,
		[LOCKLAB_ACQ_REL] = LOCKLAB_ACQ_REL_FENCE,
		[LOCKLAB_SEQ_CST] = LOCKLAB_MB,
	};
	struct instruction *made = emit(l, DO_FENCE, ABSENT, NONE3);

	made->what = fences[order_of(known(l, 0))];
	made->dialect = DIALECT_C11;
}

static void emit_question(struct lowering *l, enum question question)
{
	take_site(l);
	emit(l, DO_ASK, register_of(l, l->at), NONE3)->what = question;
}

static void lower_impatient(struct lowering *l)
{
	emit_question(l, ASK_PATIENCE);
}

static void lower_whim(struct lowering *l)
{
	if (LLVMGetFirstUse(l->at))
		emit_question(l, ASK_WHIM);
}

static void fail_at_site(struct lowering *l, enum op_error error)
{
	take_site(l);
	emit(l, DO_FAIL, ABSENT, NONE3)->what = error;
}

static void lower_assertion(struct lowering *l)
{
	fail_at_site(l, ERROR_ASSERTION);
}

static void lower_kernel_only(struct lowering *l)
{
	fail_at_site(l, ERROR_KERNEL);
}

static void lower_bad_order(struct lowering *l)
{
	emit_failure(l, ERROR_ORDER, NULL);
}

static void lower_unreachable(struct lowering *l)
{
	emit_failure(l, ERROR_CRASH, "it comes to code that must not be reached");
}

static void lower_build_bug(struct lowering *l)
{
	emit_failure(l, ERROR_CRASH, "it comes to a BUILD_BUG_ON() that fails");
}

static void lower_racy(struct lowering *l)
{
	emit(l, DO_RACY, register_of(l, l->at), operand(l, 0), ABSENT, ABSENT);
}

static void lower_mask(struct lowering *l)
{
	emit(l, DO_MASK, register_of(l, l->at), operand(l, 0), ABSENT, ABSENT);
}

static void emit_sense(struct lowering *l, enum cpu_fact fact)
{
	emit(l, DO_SENSE, register_of(l, l->at), NONE3)->what = fact;
}

static void lower_masked(struct lowering *l)
{
	emit_sense(l, CPU_IS_MASKED);
}

static void lower_in_handler(struct lowering *l)
{
	emit_sense(l, CPU_IN_HANDLER);
}

static void lower_cpu(struct lowering *l)
{
	emit_sense(l, CPU_NUMBER);
}

static void lower_unwritten(struct lowering *l)
{
	struct leaves leaves = leaves_of(l, LLVMTypeOf(l->at));

	for (int i = 0; i < leaves.count; i++)
		give(l, i, unwritten(l, leaves.at[i].bits));
}

static void lower_carry(struct lowering *l)
{
	bool picks = is_named(external_callee(l->at), HOOK_PICK);
	u32 value = operand(l, 0), shadow = operand(l, 1);
	struct instruction *made = emit(l, DO_CARRY, register_of(l, l->at), value, shadow, ABSENT);

	made->bits = 64;
	made->what = picks;
}

static void lower_depend(struct lowering *l)
{
	emit(l, DO_DEPEND, ABSENT, operand(l, 0), ABSENT, ABSENT);
}

static void lower_trap(struct lowering *l)
{
	emit_failure(l, ERROR_CRASH, "it comes to a trap");
}

static void lower_refusal(struct lowering *l)
{
	char *text = constant_text(LLVMGetOperand(l->at, 0));

	emit_failure(l, ERROR_REFUSED, text ?: "an instruction");
	free(text);
}

/* One without a function is just the instruction. */
static const struct hook {
	const char *name;
	void (*lower)(struct lowering *l);
	enum opcode opcode;
} hooks[] = {
	{ "__locklab_load", lower_load },
	{ "__locklab_store", lower_store },
	{ "__locklab_rmw", lower_rmw },
	{ "__locklab_fence", lower_fence },
	{ "__locklab_impatient", lower_impatient },
	{ "locklab_whim", lower_whim },
	{ "__locklab_failed", lower_assertion },
	{ "locklab_kernel_only", lower_kernel_only },
	{ "__locklab_bad_order", lower_bad_order },
	{ "__compiletime_assert_*", lower_build_bug },
	{ "__locklab_racy", lower_racy },
	{ HOOK_MASK, lower_mask },
	{ HOOK_MASKED, lower_masked },
	{ "__locklab_in_handler", lower_in_handler },
	{ "__locklab_cpu", lower_cpu },
	{ "__locklab_wait", NULL, DO_WAIT },
	{ "__locklab_end_doorway", NULL, DO_DOORWAY },
	{ HOOK_ATOMIC_FENCE, lower_atomic_fence },
	{ HOOK_UNREACHABLE, lower_unreachable },
	{ HOOK_UNWRITTEN ".*", lower_unwritten },
	{ HOOK_CARRY " " HOOK_PICK, lower_carry },
	{ HOOK_DEPEND, lower_depend },
	{ HOOK_THREAD_POINTER, lower_own_address },
	{ HOOK_TRAP, lower_trap },
	{ HOOK_REFUSE, lower_refusal },
	{ HOOK_WAITED, NULL, DO_WAIT },
	{ HOOK_TURN, NULL, DO_TURN },
};

bool lower_hook(struct lowering *l, const char *name)
{
	for (const struct hook *hook = hooks; hook < hooks + ARRAY_SIZE(hooks); hook++) {
		if (!is_named(name, hook->name))
			continue;
		if (hook->lower)
			hook->lower(l);
		else
			emit(l, hook->opcode, ABSENT, NONE3);
		return true;
	}
	return false;
}
