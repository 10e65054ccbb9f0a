// SPDX-License-Identifier: GPL-2.0
/* What instructions ask of the machine itself: time, the CPU, interrupts, and the kernel. */
#include <stdlib.h>

#include "lower/assembly/lifter.h"

#define SYSTEM_CALL_WORDS 7

void call_model(struct lifter *m, const char *name)
{
	build_call(m->builder, name, integer_type(0), NULL, 0);
}

void lift_nothing(struct lifter *m, int unused)
{
}

void lift_pause(struct lifter *m, int unused)
{
	call_model(m, HOOK_PAUSE);
}

void lift_trap(struct lifter *m, int unused)
{
	call_model(m, HOOK_TRAP);
	LLVMBuildUnreachable(m->builder);
}

LLVMValueRef read_counter(struct lifter *m)
{
	return build_call(m->builder, CYCLE_COUNTER, integer_type(64), NULL, 0);
}

LLVMValueRef own_cpu(struct lifter *m)
{
	return resized(m,
		       build_call(m->builder, "locklab_thread_number", integer_type(32), NULL, 0),
		       64);
}

LLVMValueRef any_cpu(struct lifter *m)
{
	return resized(m, build_call(m->builder, "sched_getcpu", integer_type(32), NULL, 0), 64);
}

LLVMValueRef thread_pointer(struct lifter *m)
{
	return build_call(m->builder, HOOK_THREAD_POINTER, integer_type(64), NULL, 0);
}

LLVMValueRef unwritten_word(struct lifter *m, int bits)
{
	return resized(m, build_call(m->builder, HOOK_UNWRITTEN ".word", integer_type(64), NULL, 0),
		       bits);
}

static LLVMValueRef own_word(struct lifter *m, const char *name, u64 first)
{
	LLVMModuleRef module = LLVMGetGlobalParent(m->function);
	char *full = xasprintf("the register %s", name);
	LLVMValueRef word = LLVMGetNamedGlobal(module, full);

	if (!word) {
		word = LLVMAddGlobal(module, integer_type(64), full);
		LLVMSetThreadLocal(word, true);
		LLVMSetInitializer(word, constant_of(64, first));
	}
	free(full);
	return word;
}

LLVMValueRef read_own_word(struct lifter *m, const char *name, u64 first)
{
	return LLVMBuildLoad2(m->builder, integer_type(64), own_word(m, name, first), "");
}

void write_own_word(struct lifter *m, const char *name, u64 first, LLVMValueRef value)
{
	LLVMBuildStore(m->builder, value, own_word(m, name, first));
}

LLVMValueRef with_mask_bit(struct lifter *m, LLVMValueRef word, u64 bit, bool set_masks)
{
	LLVMValueRef masked = build_call(m->builder, HOOK_MASKED, integer_type(1), NULL, 0);
	LLVMValueRef is_set = resized(m, set_masks ? masked : inverse(m, masked), 64);

	return binary(m, LLVMOr, with_number(m, LLVMAnd, word, ~bit),
		      with_number(m, LLVMMul, is_set, bit));
}

void mask_by_bit(struct lifter *m, LLVMValueRef word, u64 bit, bool set_masks)
{
	LLVMValueRef is_clear = is_zero(m, with_number(m, LLVMAnd, word, bit));
	LLVMValueRef masked = set_masks ? inverse(m, is_clear) : is_clear;

	build_call(m->builder, HOOK_MASK, integer_type(1), &masked, 1);
}

void system_call(struct lifter *m, const char *const *names)
{
	LLVMValueRef word[SYSTEM_CALL_WORDS];

	get_words(m, names, word, SYSTEM_CALL_WORDS);
	*word = build_call(m->builder, SYSTEM_CALL, integer_type(64), word, SYSTEM_CALL_WORDS);
	put_words(m, names + SYSTEM_CALL_WORDS, word, 1);
}
