// SPDX-License-Identifier: GPL-2.0
/* The calls by which a run counts waits and can end them. harness/foreign.c answers them. */
#include <stdlib.h>
#include <string.h>

#include <llvm-c/DebugInfo.h>

#include "lower/runnable.h"

#define YIELDS "sched_yield pthread_yield thrd_yield _*3std6thread*9yield_now*"
#define CLOCKS "llvm.x86.rd* llvm.x86.xbegin llvm.read*counter"

static LLVMValueRef constant_in(LLVMModuleRef module, LLVMValueRef value)
{
	LLVMValueRef global = LLVMAddGlobal(module, LLVMTypeOf(value), "site");

	LLVMSetInitializer(global, value);
	LLVMSetGlobalConstant(global, true);
	LLVMSetLinkage(global, LLVMPrivateLinkage);
	return global;
}

static LLVMValueRef text_in(LLVMModuleRef module, const char *text)
{
	return constant_in(module,
			   LLVMConstStringInContext(ir_context(), text, strlen(text), false));
}

/* A &struct locklab_site. */
static LLVMValueRef site_of(LLVMValueRef instruction, const char *primitive)
{
	LLVMValueRef function = LLVMGetBasicBlockParent(LLVMGetInstructionParent(instruction));
	LLVMModuleRef module = LLVMGetGlobalParent(function);
	unsigned int line;
	char *file = users_place(instruction, &line);
	LLVMValueRef field[] = { text_in(module, file), text_in(module, primitive),
				 LLVMConstInt(integer_type(32), line, false) };

	free(file);
	return constant_in(module, LLVMConstStructInContext(ir_context(), field, 3, false));
}

static void call_hook(LLVMValueRef instruction, const char *hook, LLVMValueRef site)
{
	build_call(builder_before(instruction), hook, integer_type(0), &site, 1);
}

static bool pauses(LLVMValueRef instruction)
{
	struct instruction_effect found;

	if (read_effect(&found, instruction))
		return found.effect == EFFECT_PAUSE;
	return is_named(external_callee(instruction), YIELDS);
}

/* A loop that counts nothing waits. A pause counts as the spin, so its turn need not. */
static void announce_turn(const struct way_back *way, void *simulated)
{
	const char *hook = "locklab_foreign_turn";

	if (!way->pauses && !way->counts)
		hook = "locklab_foreign_wait";
	else if (way->pauses && way->counts && *(bool *)simulated)
		hook = "sim_count";
	call_hook(way->jump, hook, site_of(way->test, "loop"));
}

/* The hook does not return, unless the lock is being initialised. */
static void announce_failure(LLVMValueRef call, const char *text)
{
	LLVMValueRef argument[] = { site_of(call, text), LLVMConstInt(integer_type(32), 1, false) };

	build_call(builder_before(call), "locklab_assertion_failed", integer_type(0), argument, 2);
	build_call(builder_before(call), "llvm.trap", integer_type(0), NULL, 0);
	erase(call);
}

static void replace(LLVMValueRef call, const char *hook, const char *primitive)
{
	call_hook(call, hook, site_of(call, primitive));
	erase(call);
}

static void refuse_to_simulate(LLVMValueRef call, const char *format, const char *name)
{
	char *text = xasprintf(format, name);

	call_hook(call, "refuse_to_simulate", site_of(call, text));
	free(text);
}

static void announce_call(LLVMValueRef call, bool simulated)
{
	const char *name = external_callee(call);
	char *failure = failed_assertion(call);
	struct instruction_effect found;
	bool is_machines = read_effect(&found, call);

	if (failure || !strcmp(name, "llvm.ubsantrap"))
		announce_failure(call, failure ?: "an index within its array");
	else if (is_throw(call))
		replace(call, "refuse_to_throw", "a throw");
	else if (does_nothing(call))
		erase(call);
	else if (pauses(call))
		replace(call, is_machines ? "locklab_foreign_pause" : "locklab_foreign_yield",
			is_machines ? "pause" : "yield");
	else if (simulated && is_machines && found.effect == EFFECT_UNKNOWN)
		refuse_to_simulate(call, "the inline assembly '%s'", found.text);
	else if (simulated && is_named(name, CLOCKS))
		refuse_to_simulate(call, "the instruction behind %s", name);
	/* What has not been inlined may call itself for ever. */
	else if (!*name && !is_machines)
		call_hook(call, "locklab_foreign_turn", site_of(call, "call"));
	free(failure);
}

static bool is_atomic(LLVMValueRef instruction)
{
	if (LLVMIsALoadInst(instruction) || LLVMIsAStoreInst(instruction))
		return LLVMGetOrdering(instruction) != LLVMAtomicOrderingNotAtomic;
	return LLVMIsAAtomicRMWInst(instruction) || LLVMIsAAtomicCmpXchgInst(instruction);
}

void announce(LLVMModuleRef module, bool simulated)
{
	for_each_function(function, module) {
		visit_loops(function, pauses, announce_turn, &simulated);
		for_each_instruction(at, function) {
			if (is_atomic(at))
				call_hook(at, "__locklab_own_access",
					  site_of(at, "an atomic access"));
			else if (LLVMIsACallInst(at))
				announce_call(at, simulated);
		}
	}
}
