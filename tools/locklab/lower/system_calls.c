// SPDX-License-Identifier: GPL-2.0
/* System calls with a known number become calls of the functions that stand for them. */
#include <stdlib.h>

#include <linux/kernel.h>

#include "lower/passes.h"
#include "lowered/lowered.h"

#define MAX_SYSTEM_ARGUMENTS 6

/* Arm and RISC-V have the generic numbers. Only a call that can fail has a @raw form of its own. */
static const struct system_call {
	u64 on_x86;
	u64 generic;
	const char *name;
	const char *raw;
} calls[] = {
	{ 24, 124, "sched_yield" },    { 35, 101, "nanosleep" },
	{ 186, 178, "gettid" },	       { 202, 98, FUTEX, RAW_FUTEX },
	{ 228, 113, "clock_gettime" }, { 230, 115, "clock_nanosleep" },
};

static const struct system_call *find_call(enum arch arch, LLVMValueRef number)
{
	for (size_t i = 0; arch != ARCHES && LLVMIsAConstantInt(number) && i < ARRAY_SIZE(calls);
	     i++)
		if (LLVMConstIntGetZExtValue(number) ==
		    (arch == ARCH_X86_64 ? calls[i].on_x86 : calls[i].generic))
			return &calls[i];
	return NULL;
}

/* The file may have a function of that name, which makes this very call. */
static LLVMValueRef declare(LLVMModuleRef module, const char *name, LLVMTypeRef type)
{
	LLVMValueRef function = LLVMGetNamedFunction(module, name);
	char *aside;

	if (function && LLVMIsDeclaration(function))
		return function;
	if (function) {
		aside = xasprintf("%s.own", name);
		LLVMSetValueName(function, aside);
		free(aside);
	}
	return LLVMAddFunction(module, name, type);
}

static void redirect(LLVMModuleRef module, LLVMValueRef call, const char *name)
{
	int count = min_t(int, LLVMGetNumArgOperands(call) - 1, MAX_SYSTEM_ARGUMENTS);
	LLVMTypeRef type = LLVMFunctionType(LLVMTypeOf(call), NULL, 0, true);
	LLVMValueRef argument[MAX_SYSTEM_ARGUMENTS], named;

	for (int i = 0; i < count; i++)
		argument[i] = LLVMGetOperand(call, i + 1);
	named = LLVMBuildCall2(builder_before(call), type, declare(module, name, type), argument,
			       count, "");
	if (LLVMGetFirstUse(call))
		LLVMReplaceAllUsesWith(call, named);
	erase(call);
}

void name_system_calls(LLVMModuleRef module)
{
	enum arch arch = arch_of_triple(LLVMGetTarget(module));

	for_each_function(function, module) {
		for_each_instruction(at, function) {
			bool is_raw = is_named(external_callee(at), SYSTEM_CALL);
			const struct system_call *call;

			if ((!is_raw && !is_named(external_callee(at), "syscall")) ||
			    !LLVMGetNumArgOperands(at))
				continue;
			call = find_call(arch, LLVMGetOperand(at, 0));
			if (call)
				redirect(module, at, is_raw && call->raw ? call->raw : call->name);
		}
	}
}
