// SPDX-License-Identifier: GPL-2.0
/* Small questions about LLVM IR, and small changes to it. */
#include <stdlib.h>
#include <string.h>

#include <llvm-c/DebugInfo.h>
#include <llvm-c/Transforms/PassBuilder.h>

#include "lower/ir/ir.h"

#define MAX_HOOK_ARGUMENTS 8

LLVMContextRef ir_context(void)
{
	static LLVMContextRef context;

	context = context ?: LLVMContextCreate();
	return context;
}

LLVMTypeRef integer_type(int bits)
{
	return bits ? LLVMIntTypeInContext(ir_context(), bits) :
		      LLVMVoidTypeInContext(ir_context());
}

const char *name_of_value(LLVMValueRef value)
{
	size_t length;

	return LLVMGetValueName2(value, &length);
}

const char *external_callee(LLVMValueRef instruction)
{
	LLVMValueRef callee = LLVMIsACallInst(instruction) ? LLVMGetCalledValue(instruction) : NULL;

	return LLVMIsAFunction(callee) && LLVMIsDeclaration(callee) ? name_of_value(callee) : "";
}

LLVMValueRef base_of(LLVMValueRef pointer)
{
	while (LLVMIsAGetElementPtrInst(pointer) ||
	       (LLVMIsAConstantExpr(pointer) && LLVMGetConstOpcode(pointer) == LLVMGetElementPtr))
		pointer = LLVMGetOperand(pointer, 0);
	return pointer;
}

LLVMTypeRef type_of_part(LLVMTypeRef type, u64 index)
{
	return LLVMGetTypeKind(type) == LLVMStructTypeKind ? LLVMStructGetTypeAtIndex(type, index) :
							     LLVMGetElementType(type);
}

u64 offset_of_part(LLVMTargetDataRef layout, LLVMTypeRef type, u64 index)
{
	if (LLVMGetTypeKind(type) == LLVMStructTypeKind)
		return LLVMOffsetOfElement(layout, type, index);
	return index * LLVMABISizeOfType(layout, LLVMGetElementType(type));
}

char *constant_text(LLVMValueRef pointer)
{
	LLVMValueRef value = LLVMIsAGlobalVariable(pointer) ? LLVMGetInitializer(pointer) : NULL;
	const char *text;
	size_t length;

	if (!LLVMIsAConstantDataSequential(value) || !LLVMIsConstantString(value))
		return NULL;
	text = LLVMGetAsString(value, &length);
	return xasprintf("%.*s", (int)length, text);
}

LLVMModuleRef module_of(LLVMValueRef instruction)
{
	return LLVMGetGlobalParent(LLVMGetBasicBlockParent(LLVMGetInstructionParent(instruction)));
}

LLVMValueRef assembly_of(LLVMValueRef instruction)
{
	if (!LLVMIsACallInst(instruction) && !LLVMIsACallBrInst(instruction))
		return NULL;
	return LLVMIsAInlineAsm(LLVMGetOperand(instruction, LLVMGetNumOperands(instruction) - 1));
}

unsigned int kind_of_tag(const char *tag)
{
	return LLVMGetMDKindIDInContext(ir_context(), tag, strlen(tag));
}

bool has_tag(LLVMValueRef instruction, const char *tag)
{
	return LLVMGetMetadata(instruction, kind_of_tag(tag));
}

void set_tag(LLVMValueRef instruction, const char *tag)
{
	LLVMSetMetadata(instruction, kind_of_tag(tag),
			LLVMMetadataAsValue(ir_context(),
					    LLVMMDNodeInContext2(ir_context(), NULL, 0)));
}

bool has_attribute(LLVMValueRef function, const char *name)
{
	return LLVMGetEnumAttributeAtIndex(function, LLVMAttributeFunctionIndex,
					   LLVMGetEnumAttributeKindForName(name, strlen(name)));
}

/* The value 0 also serves "memory": it says that the function touches none. */
void add_attribute(LLVMValueRef function, const char *name)
{
	unsigned int kind = LLVMGetEnumAttributeKindForName(name, strlen(name));

	LLVMAddAttributeAtIndex(function, LLVMAttributeFunctionIndex,
				LLVMCreateEnumAttribute(ir_context(), kind, 0));
}

void remove_attribute(LLVMValueRef function, const char *name)
{
	LLVMRemoveEnumAttributeAtIndex(function, LLVMAttributeFunctionIndex,
				       LLVMGetEnumAttributeKindForName(name, strlen(name)));
}

LLVMValueRef build_call(LLVMBuilderRef builder, const char *name, LLVMTypeRef result,
			LLVMValueRef *argument, int count)
{
	LLVMValueRef caller = LLVMGetBasicBlockParent(LLVMGetInsertBlock(builder));
	LLVMModuleRef module = LLVMGetGlobalParent(caller);
	LLVMTypeRef parameter[MAX_HOOK_ARGUMENTS], type;

	for (int i = 0; i < count; i++)
		parameter[i] = LLVMTypeOf(argument[i]);
	type = LLVMFunctionType(result, parameter, count, false);
	return LLVMBuildCall2(builder, type,
			      LLVMGetNamedFunction(module, name) ?:
				      LLVMAddFunction(module, name, type),
			      argument, count, "");
}

LLVMValueRef call_before(LLVMValueRef instruction, const char *name, LLVMTypeRef result,
			 LLVMValueRef argument)
{
	LLVMBuilderRef builder = LLVMCreateBuilderInContext(ir_context());
	LLVMValueRef call;

	LLVMPositionBuilderBefore(builder, instruction);
	LLVMSetCurrentDebugLocation2(builder, LLVMInstructionGetDebugLoc(instruction));
	call = build_call(builder, name, result, &argument, !!argument);
	LLVMDisposeBuilder(builder);
	return call;
}

void erase(LLVMValueRef instruction)
{
	if (LLVMGetFirstUse(instruction))
		LLVMReplaceAllUsesWith(instruction, LLVMConstNull(LLVMTypeOf(instruction)));
	LLVMInstructionEraseFromParent(instruction);
}

void run_passes(LLVMModuleRef module, const char *passes)
{
	LLVMPassBuilderOptionsRef options = LLVMCreatePassBuilderOptions();
	LLVMErrorRef error = LLVMRunPasses(module, passes, NULL, options);

	if (error)
		fail(STATUS_CANNOT, "this LLVM cannot simplify the code: %s",
		     LLVMGetErrorMessage(error));
	LLVMDisposePassBuilderOptions(options);
}

LLVMBuilderRef builder_before(LLVMValueRef instruction)
{
	static LLVMBuilderRef builder;

	builder = builder ?: LLVMCreateBuilderInContext(ir_context());
	LLVMPositionBuilderBefore(builder, instruction);
	LLVMSetCurrentDebugLocation2(builder, LLVMInstructionGetDebugLoc(instruction));
	return builder;
}
