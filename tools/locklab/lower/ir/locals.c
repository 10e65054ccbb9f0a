// SPDX-License-Identifier: GPL-2.0
/* Local variables become values, without LLVM drawing on what is undefined in their use. */
#include <stdlib.h>

#include "lower/ir/hooks.h"

#define UNKNOWN_MEMORY "__locklab_unknown"
#define HOOK_KEEP "__locklab_keep"
#define TAG_START "locklab.start"
#define TAG_KEPT "locklab.kept"

static bool is_start_of_life(LLVMValueRef instruction)
{
	return is_named(external_callee(instruction), "llvm.lifetime.start*");
}

static LLVMTargetDataRef layout_of(LLVMValueRef instruction)
{
	LLVMValueRef function = LLVMGetBasicBlockParent(LLVMGetInstructionParent(instruction));

	return LLVMGetModuleDataLayout(LLVMGetGlobalParent(function));
}

static u64 size_of_type(LLVMValueRef instruction, LLVMTypeRef type)
{
	return LLVMStoreSizeOfType(layout_of(instruction), type);
}

/* A call is dropped if it is not used. Each has its own argument, so that no two are equal. */
static LLVMValueRef unwritten_before(LLVMValueRef instruction, LLVMTypeRef type)
{
	char *spelling = LLVMPrintTypeToString(type);
	char *name = xasprintf(HOOK_UNWRITTEN ".%s", spelling);
	static unsigned int serial;
	LLVMValueRef call = call_before(instruction, name, type,
					LLVMConstInt(integer_type(32), serial++, false));

	add_attribute(LLVMGetCalledValue(call), "memory");
	add_attribute(LLVMGetCalledValue(call), "nounwind");
	add_attribute(LLVMGetCalledValue(call), "willreturn");
	free(name);
	LLVMDisposeMessage(spelling);
	return call;
}

/*
 * LLVM would put any value that suits it where the code reads what it has not written. So a local
 * variable starts with one of which nothing is known, or as a copy of such memory.
 */
static void mark_unwritten(LLVMValueRef local, LLVMValueRef after)
{
	LLVMValueRef function = LLVMGetBasicBlockParent(LLVMGetInstructionParent(local));
	LLVMBuilderRef builder = LLVMCreateBuilderInContext(ir_context());
	LLVMModuleRef module = LLVMGetGlobalParent(function);
	LLVMValueRef unknown = LLVMGetNamedGlobal(module, UNKNOWN_MEMORY) ?:
				       LLVMAddGlobal(module, integer_type(8), UNKNOWN_MEMORY);
	LLVMTypeRef type = LLVMGetAllocatedType(local);
	LLVMTypeKind kind = LLVMGetTypeKind(type);

	do
		after = LLVMGetNextInstruction(after);
	while (LLVMIsAAllocaInst(after));
	LLVMPositionBuilderBefore(builder, after);
	if (kind == LLVMIntegerTypeKind || kind == LLVMPointerTypeKind)
		set_tag(LLVMBuildStore(builder, unwritten_before(after, type), local), TAG_START);
	else
		LLVMBuildMemCpy(builder, local, 1, unknown, 1,
				LLVMConstInt(integer_type(64), size_of_type(local, type), false));
	LLVMDisposeBuilder(builder);
}

static bool is_unknown_memory(LLVMValueRef pointer)
{
	return is_named(name_of_value(base_of(pointer)), UNKNOWN_MEMORY);
}

/* A variable that has stayed in memory is unwritten from the start of its life anyway. */
bool finish_marking(LLVMValueRef instruction)
{
	if (LLVMIsALoadInst(instruction) && is_unknown_memory(LLVMGetOperand(instruction, 0)))
		LLVMReplaceAllUsesWith(instruction,
				       unwritten_before(instruction, LLVMTypeOf(instruction)));
	else if (!has_tag(instruction, TAG_START) &&
		 !is_named(external_callee(instruction), HOOK_KEEP) &&
		 !(LLVMIsAMemCpyInst(instruction) &&
		   is_unknown_memory(LLVMGetOperand(instruction, 1))))
		return false;
	erase(instruction);
	return true;
}

/* A volatile variable whose address is not taken is a value like any other. */
static void drop_volatile(LLVMValueRef local)
{
	for_each_use(use, local) {
		LLVMValueRef user = LLVMGetUser(use);

		if (LLVMIsAStoreInst(user) ?
			    LLVMGetOperand(user, 0) == local :
			    !LLVMIsALoadInst(user) && !is_named(external_callee(user), "llvm.*"))
			return;
	}
	for_each_use(use, local)
		if (!LLVMIsACallInst(LLVMGetUser(use)))
			LLVMSetVolatile(LLVMGetUser(use), false);
}

void prepare_local(LLVMValueRef local)
{
	LLVMValueRef *start = NULL;
	int starts = 0;

	if (!LLVMIsAConstantInt(LLVMGetOperand(local, 0)))
		return;
	drop_volatile(local);
	for_each_use(use, local)
		if (is_start_of_life(LLVMGetUser(use)))
			array_append(start, starts, LLVMGetUser(use));
	if (!starts)
		array_append(start, starts, local);
	while (starts--)
		mark_unwritten(local, start[starts]);
	free(start);
}

static bool is_outside(LLVMValueRef local, s64 offset, u64 size)
{
	return offset < 0 || offset + size > size_of_type(local, LLVMGetAllocatedType(local));
}

/* False if it has a variable index. */
static bool add_offset(LLVMValueRef element, s64 *offset)
{
	LLVMTypeRef type = LLVMArrayType2(LLVMGetGEPSourceElementType(element), 0);

	for (int i = 1; i < LLVMGetNumOperands(element); i++) {
		LLVMValueRef constant = LLVMIsAConstantInt(LLVMGetOperand(element, i));
		s64 index = constant ? LLVMConstIntGetSExtValue(constant) : 0;

		if (!constant)
			return false;
		*offset += offset_of_part(layout_of(element), type, index);
		type = type_of_part(type, index);
	}
	return true;
}

/* Whether @user reaches outside @local through @pointer, which lies at @offset in that. */
static bool overruns(LLVMValueRef local, LLVMValueRef user, LLVMValueRef pointer, s64 offset)
{
	if (LLVMIsALoadInst(user))
		return is_outside(local, offset, size_of_type(user, LLVMTypeOf(user)));
	if (LLVMIsAStoreInst(user) && LLVMGetOperand(user, 1) == pointer)
		return is_outside(local, offset,
				  size_of_type(user, LLVMTypeOf(LLVMGetOperand(user, 0))));
	if (LLVMIsAMemIntrinsic(user) && LLVMIsAConstantInt(LLVMGetOperand(user, 2)))
		return is_outside(local, offset, LLVMConstIntGetZExtValue(LLVMGetOperand(user, 2)));
	if (!LLVMIsAGetElementPtrInst(user) || !add_offset(user, &offset))
		return false;
	for_each_use(use, user)
		if (overruns(local, LLVMGetUser(use), user, offset))
			return true;
	return false;
}

/* LLVM would drop such an access. A call that takes its address keeps the variable in memory. */
static void keep_if_overrun(LLVMValueRef local)
{
	for_each_use(use, local) {
		if (overruns(local, LLVMGetUser(use), local, 0)) {
			call_before(LLVMGetUser(use), HOOK_KEEP, integer_type(0), local);
			set_tag(local, TAG_KEPT);
			return;
		}
	}
}

void promote_locals(LLVMModuleRef module)
{
	run_passes(module, "function(mem2reg)");
	for_each_function(function, module)
		for_each_instruction(at, function)
			if (LLVMIsAAllocaInst(at) && LLVMIsAConstantInt(LLVMGetOperand(at, 0)))
				keep_if_overrun(at);
	run_passes(module, "function(sroa<preserve-cfg>)");
}

static bool is_only_written(LLVMValueRef pointer)
{
	for_each_use(use, pointer) {
		LLVMValueRef user = LLVMGetUser(use);

		if (LLVMIsAGetElementPtrInst(user) && is_only_written(user))
			continue;
		if (LLVMIsAStoreInst(user) && LLVMGetOperand(user, 0) != pointer)
			continue;
		if (!is_named(external_callee(user), "llvm.memset.* llvm.lifetime.*"))
			return false;
	}
	return true;
}

static void erase_users(LLVMValueRef pointer)
{
	while (LLVMGetFirstUse(pointer)) {
		LLVMValueRef user = LLVMGetUser(LLVMGetFirstUse(pointer));

		erase_users(user);
		erase(user);
	}
}

/* Such as the length of a sleep that has been dropped. Its stores would keep a back-off alive. */
void drop_unread_locals(LLVMValueRef function)
{
	LLVMValueRef *local = NULL;
	int locals = 0;

	for_each_instruction(at, function)
		if (LLVMIsAAllocaInst(at) && !has_tag(at, TAG_KEPT) && is_only_written(at))
			array_append(local, locals, at);
	while (locals--)
		erase_users(local[locals]);
	free(local);
}
