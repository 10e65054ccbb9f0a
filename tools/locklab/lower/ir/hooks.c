// SPDX-License-Identifier: GPL-2.0
/* Pauses, fences and compiler barriers, however they are written. */
#include <ctype.h>
#include <string.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "lower/ir/hooks.h"

/* The last two are Rust's. */
#define SLEEPS                                                                         \
	"sched_yield pthread_yield thrd_yield usleep sleep nanosleep clock_nanosleep " \
	"thrd_sleep _*3std6thread*9yield_now* _*3std6thread*5sleep*"

#define OF_ASSEMBLY "__locklab_machine_* " WAIT_FOR_EVENT " " WAIT_ON_RESERVATION " " SYSTEM_CALL

static const struct {
	const char *name;
	struct instruction_effect effect;
} intrinsics[] = {
	{ "llvm.x86.sse2.pause llvm.aarch64.hint llvm.aarch64.isb " HOOK_PAUSE, { EFFECT_PAUSE } },
	{ "llvm.x86.sse2.mfence", { EFFECT_FENCE, LOCKLAB_MB, "_mm_mfence" } },
	{ "llvm.x86.sse2.lfence", { EFFECT_FENCE, LOCKLAB_RMB, "_mm_lfence" } },
	{ "llvm.x86.sse.sfence", { EFFECT_FENCE, LOCKLAB_WMB, "_mm_sfence" } },
};

/* LLVM writes a dollar as "$$", and an operand as "$0" or "${0:a}". */
static void read_template(char *text, LLVMValueRef assembly)
{
	size_t size, length = 0;
	const char *from = LLVMGetInlineAsmAsmString(assembly, &size), *end = from + size;

	for (; from < end && length < MAX_TEMPLATE - 1; from++) {
		if (*from == '$' && from + 1 < end) {
			text[length++] = from[1] == '$' ? *from++ : '%';
		} else if (isgraph(*from)) {
			if (!strchr("{:}", *from) || !memchr(text, '%', length))
				text[length++] = *from;
		} else if (length && text[length - 1] != ' ') {
			text[length++] = ' ';
		}
	}
	while (length && strchr(" ;", text[length - 1]))
		length--;
	text[length] = '\0';
}

static const char *constraints_of(LLVMValueRef assembly)
{
	size_t length;

	return LLVMGetInlineAsmConstraintString(assembly, &length);
}

bool read_effect(struct instruction_effect *found, LLVMValueRef instruction)
{
	const struct machine_operation *lifted = machine_operation_of(instruction);
	LLVMValueRef assembly = assembly_of(instruction);
	char text[MAX_TEMPLATE];

	/* An isb does not keep a loop from being a mere delay. */
	if (LLVMIsACallInst(instruction) && lifted && lifted->fence != FENCE_ISB) {
		*found = (struct instruction_effect){ EFFECT_FENCE };
		return true;
	}
	for (size_t i = 0; !assembly && i < ARRAY_SIZE(intrinsics); i++) {
		if (is_named(external_callee(instruction), intrinsics[i].name)) {
			*found = intrinsics[i].effect;
			return true;
		}
	}
	if (!assembly)
		return false;
	read_template(text, assembly);
	strscpy(found->text, text, sizeof(found->text));
	found->effect = effect_of(text, *constraints_of(assembly) == '=', &found->fence);
	return true;
}

bool is_pause(LLVMValueRef instruction)
{
	struct instruction_effect found;

	if (read_effect(&found, instruction))
		return found.effect == EFFECT_PAUSE;
	return is_named(external_callee(instruction), SLEEPS);
}

static bool is_relaxed_hook(LLVMValueRef call)
{
	LLVMValueRef order;

	if (!is_named(external_callee(call), "__locklab_load __locklab_store"))
		return false;
	order = LLVMIsAConstantInt(LLVMGetOperand(call, 3));
	return order && LLVMConstIntGetZExtValue(order) == LOCKLAB_RELAXED;
}

bool is_compiler_barrier(LLVMValueRef instruction)
{
	struct instruction_effect unused;

	if (assembly_of(instruction))
		return is_named(constraints_of(assembly_of(instruction)), "*~{memory}* *=[*]m*");
	if (machine_operation_of(instruction))
		return !LLVMIsALoadInst(instruction) && !LLVMIsACallInst(instruction);
	switch (LLVMGetInstructionOpcode(instruction)) {
	case LLVMLoad:
	case LLVMStore:
	case LLVMAtomicRMW:
		return LLVMGetOrdering(instruction) > LLVMAtomicOrderingMonotonic;
	case LLVMAtomicCmpXchg:
		return LLVMGetCmpXchgFailureOrdering(instruction) > LLVMAtomicOrderingMonotonic;
	case LLVMCall:
		/* Assembly that clobbers memory has a fence at each end. */
		if (is_named(external_callee(instruction), OF_ASSEMBLY))
			return false;
		if (is_named(external_callee(instruction), NO_REAL_CALLS))
			return read_effect(&unused, instruction);
		return !is_relaxed_hook(instruction);
	default:
		return LLVMIsAFenceInst(instruction);
	}
}
