// SPDX-License-Identifier: GPL-2.0
/*
 * LLVM takes code at its word, and deletes a way on which something undefined happens. To a checker
 * that way is the one that matters. So nothing is left promised, and each result is defined.
 */
#include <string.h>

#include <linux/kernel.h>
#include <linux/log2.h>

#include "lower/passes.h"

/* The count is taken as the machines take it. */
static void define_shift(LLVMValueRef shift)
{
	LLVMTypeRef type = LLVMTypeOf(shift);
	LLVMValueRef mask;

	if (LLVMGetTypeKind(type) != LLVMIntegerTypeKind ||
	    !is_power_of_2(LLVMGetIntTypeWidth(type)))
		return;
	mask = LLVMConstInt(type, LLVMGetIntTypeWidth(type) - 1, false);
	LLVMSetOperand(shift, 1,
		       LLVMBuildAnd(builder_before(shift), LLVMGetOperand(shift, 1), mask, ""));
}

static void forget_in_call(LLVMValueRef call)
{
	unsigned int memory = LLVMGetEnumAttributeKindForName("memory", strlen("memory"));
	const char *name = external_callee(call);

	if (is_named(name, "llvm.assume") || does_nothing(call))
		erase(call);
	else if (is_named(name, "llvm.ctlz.* llvm.cttz.* llvm.abs.*"))
		LLVMSetOperand(call, 1, LLVMConstNull(integer_type(1)));
	else if (!*name && !LLVMIsAInlineAsm(LLVMGetCalledValue(call)))
		LLVMRemoveCallSiteEnumAttribute(call, LLVMAttributeFunctionIndex, memory);
}

static void forget_in(LLVMValueRef instruction)
{
	switch (LLVMGetInstructionOpcode(instruction)) {
	case LLVMUnreachable:
		call_before(instruction, HOOK_UNREACHABLE, integer_type(0), NULL);
		break;
	case LLVMShl:
	case LLVMLShr:
	case LLVMAShr:
		define_shift(instruction);
		break;
	case LLVMCall:
		forget_in_call(instruction);
		break;
	default:
		break;
	}
}

/* A call of the C library must stay one, and not turn into accesses that are not sealed. */
static void forget_of(LLVMValueRef function)
{
	static const char *const promises[] = { "memory", "willreturn", "mustprogress", "noinline",
						"optnone" };

	for (size_t i = 0; i < ARRAY_SIZE(promises); i++)
		remove_attribute(function, promises[i]);
	add_attribute(function, "null_pointer_is_valid");
	LLVMAddTargetDependentFunctionAttr(function, "no-builtins", "");
	for_each_instruction(at, function)
		forget_in(at);
}

void forget_promises(LLVMModuleRef module)
{
	for_each_function(function, module)
		if (!LLVMIsDeclaration(function))
			forget_of(function);
	/* The interpreter reads a constant, and sees an index that leaves it. */
	for (LLVMValueRef at = LLVMGetFirstGlobal(module); at; at = LLVMGetNextGlobal(at))
		if (LLVMIsGlobalConstant(at) && !LLVMIsDeclaration(at))
			LLVMSetExternallyInitialized(at, true);
}
