// SPDX-License-Identifier: GPL-2.0
/*
 * Lifted code has numbers for pointers, and shadows where nothing can depend. Without those LLVM
 * can make values of the stack, and the analyses of loops see what they would in C.
 */
#include <string.h>

#include "lower/assembly/lifter.h"

static LLVMValueRef without_casts(LLVMValueRef value)
{
	while (LLVMIsACastInst(value))
		value = LLVMGetOperand(value, 0);
	return value;
}

/* Whether the value has no other dependency than its own. */
static bool is_own_shadow(LLVMValueRef shadow, LLVMValueRef value)
{
	return !strcmp(external_callee(shadow), HOOK_CARRY) &&
	       LLVMIsNull(LLVMGetOperand(shadow, 0)) &&
	       without_casts(LLVMGetOperand(shadow, 1)) == without_casts(value);
}

static bool drop_carry(LLVMValueRef call)
{
	const char *name = external_callee(call);
	LLVMValueRef value, shadow;

	if (!is_named(name, HOOK_CARRY " " HOOK_PICK " " HOOK_DEPEND))
		return false;
	value = LLVMGetOperand(call, 0);
	shadow = LLVMGetOperand(call, LLVMGetNumArgOperands(call) - 1);
	if (!LLVMIsAConstant(shadow) && (strcmp(name, HOOK_CARRY) || !is_own_shadow(shadow, value)))
		return false;
	if (LLVMGetFirstUse(call))
		LLVMReplaceAllUsesWith(call, value);
	erase(call);
	return true;
}

static bool has_opcode(LLVMValueRef value, LLVMOpcode opcode)
{
	if (LLVMIsAConstantExpr(value))
		return LLVMGetConstOpcode(value) == opcode;
	return LLVMIsAInstruction(value) && LLVMGetInstructionOpcode(value) == opcode;
}

/* The pointer that @address is a constant way from, or NULL. */
static LLVMValueRef pointer_behind(LLVMValueRef address, s64 *offset)
{
	while ((has_opcode(address, LLVMAdd) || has_opcode(address, LLVMSub)) &&
	       LLVMIsAConstantInt(LLVMGetOperand(address, 1))) {
		s64 step = LLVMConstIntGetSExtValue(LLVMGetOperand(address, 1));

		*offset += has_opcode(address, LLVMAdd) ? step : -step;
		address = LLVMGetOperand(address, 0);
	}
	return has_opcode(address, LLVMPtrToInt) ? LLVMGetOperand(address, 0) : NULL;
}

static bool passes_on(LLVMValueRef user, LLVMValueRef value)
{
	if (LLVMIsACallInst(user))
		return !strcmp(external_callee(user), HOOK_CARRY) &&
		       LLVMGetOperand(user, 0) == value;
	return LLVMIsABinaryOperator(user) || LLVMIsACastInst(user) || LLVMIsAPHINode(user) ||
	       LLVMIsASelectInst(user) || LLVMIsAGetElementPtrInst(user) ||
	       LLVMIsAInsertValueInst(user);
}

static bool is_surely_in(LLVMValueRef stack, LLVMValueRef pointer)
{
	s64 unused = 0;

	if (has_opcode(pointer, LLVMIntToPtr))
		return pointer_behind(LLVMGetOperand(pointer, 0), &unused) == stack;
	return base_of(pointer) == stack;
}

static bool gives_away(LLVMValueRef user, LLVMValueRef stack)
{
	if (LLVMIsAStoreInst(user))
		return !is_surely_in(stack, LLVMGetOperand(user, 1));
	if (LLVMIsAAtomicRMWInst(user) || LLVMIsAAtomicCmpXchgInst(user))
		return !is_surely_in(stack, LLVMGetOperand(user, 0));
	if (LLVMIsACallInst(user))
		return !is_named(external_callee(user), "llvm.* " HOOK_CARRY " " HOOK_PICK
							" " HOOK_DEPEND " " HOOK_UNWRITTEN "*");
	return LLVMIsAReturnInst(user);
}

static void add_loads(struct intern *values, LLVMValueRef pointer)
{
	for_each_use(use, pointer) {
		LLVMValueRef load = LLVMIsALoadInst(LLVMGetUser(use));

		if (load)
			intern(values, &load, sizeof(load));
	}
}

/* Whether another thread could learn of it, as of a queue's node that lies there. */
static bool escapes(LLVMValueRef stack)
{
	struct intern derived = {};
	bool found = false, is_spilled = false;

	intern(&derived, &stack, sizeof(stack));
	for (u32 id = 0; id < derived.count; id++) {
		LLVMValueRef value = *(const LLVMValueRef *)interned(&derived, id);

		for_each_use(use, value) {
			LLVMValueRef user = LLVMGetUser(use);

			if (passes_on(user, value))
				intern(&derived, &user, sizeof(user));
			is_spilled |= LLVMIsAStoreInst(user) && LLVMGetOperand(user, 0) == value;
		}
		/* Once its address is stored, any load from it may give that back. */
		for (u32 at = 0; is_spilled && id + 1 == derived.count && at <= id; at++)
			add_loads(&derived, *(const LLVMValueRef *)interned(&derived, at));
	}
	for (u32 id = 0; id < derived.count; id++)
		for_each_use(use, *(const LLVMValueRef *)interned(&derived, id))
			found |= gives_away(LLVMGetUser(use), stack);
	intern_clear(&derived);
	return found;
}

/* A machine would have more stack, so this is no fault of the code. */
static void refuse_access(LLVMValueRef access)
{
	LLVMBuilderRef builder = builder_before(access);
	LLVMValueRef text = LLVMBuildGlobalString(builder, "assembly with so large a stack frame",
						  "");

	build_call(builder, HOOK_REFUSE, integer_type(0), &text, 1);
}

/* Where no other thread knows the stack, a load or a store there is a plain one. */
static bool restore_pointer(LLVMValueRef access)
{
	int index = !!LLVMIsAStoreInst(access);
	LLVMValueRef pointer = LLVMGetOperand(access, index), base, step;
	s64 offset = 0;

	if (LLVMIsACallInst(access) || !has_opcode(pointer, LLVMIntToPtr))
		return false;
	base = pointer_behind(LLVMGetOperand(pointer, 0), &offset);
	if (!base || LLVMTypeOf(base) != LLVMTypeOf(pointer))
		return false;
	if (LLVMIsAAllocaInst(base) && has_tag(base, TAG_STACK) && (u64)offset >= STACK_SIZE)
		refuse_access(access);
	step = constant_of(64, offset);
	LLVMSetOperand(access, index,
		       LLVMBuildGEP2(builder_before(access), integer_type(8), base, &step, 1, ""));
	if (LLVMIsAAllocaInst(base) && has_tag(base, TAG_STACK) &&
	    (LLVMIsALoadInst(access) || LLVMIsAStoreInst(access)) &&
	    !machine_operation_of(access)->exclusive &&
	    (machine_operation_of(access)->arch == ARCH_X86_64 ||
	     !machine_operation_of(access)->order) &&
	    !escapes(base)) {
		LLVMSetMetadata(access, kind_of_tag(TAG_MACHINE), NULL);
		LLVMSetVolatile(access, false);
	}
	return true;
}

/* A register that has been saved on the stack is a value again only in the next round. */
void tidy_lifted(LLVMModuleRef module)
{
	for (bool changed = true; changed;) {
		changed = false;
		run_passes(module, "function(sccp,instsimplify,adce)");
		for_each_function(function, module)
			for_each_instruction(at, function)
				changed |= drop_carry(at);
		for_each_function(function, module)
			for_each_instruction(at, function)
				changed |= machine_operation_of(at) && restore_pointer(at);
		run_passes(module, "function(adce)");
		promote_locals(module);
	}
}
