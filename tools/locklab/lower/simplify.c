// SPDX-License-Identifier: GPL-2.0
/*
 * From the compiler's IR to that which is lowered. Calls are inlined, and local variables become
 * values. Then every access that is left is made volatile, so that LLVM's own passes can drop
 * what cannot matter, and each dependency that a compiler could drop, but no access or ordering.
 */
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "lower/hooks.h"

#define UNKNOWN_MEMORY "__locklab_unknown"

/* To turn a branch into arithmetic would turn a control dependency into a stronger one. */
#define TIDY "simplifycfg<no-speculate-blocks>"
#define COMBINE "instcombine<no-verify-fixpoint>"
#define PROMOTE "sroa<preserve-cfg>"
#define DROP_DEAD "adce," TIDY ",loop(loop-deletion)"

static void make_private(LLVMValueRef global)
{
	const char *name = name_of_value(global);

	if (LLVMIsDeclaration(global) || !strcmp(name, DESCRIPTOR) || !strcmp(name, CONSTRUCTORS))
		return;
	LLVMSetLinkage(global, LLVMInternalLinkage);
}

/* Only what the descriptor and the constructors lead to is kept. */
static void keep_what_is_used(LLVMModuleRef module)
{
	static const char *const lists[] = { "llvm.used", "llvm.compiler.used", "llvm.global_dtors",
					     "llvm.global.annotations" };

	for (size_t i = 0; i < ARRAY_SIZE(lists); i++)
		if (LLVMGetNamedGlobal(module, lists[i]))
			LLVMDeleteGlobal(LLVMGetNamedGlobal(module, lists[i]));
	for_each_function(function, module)
		make_private(function);
	for (LLVMValueRef at = LLVMGetFirstGlobal(module); at; at = LLVMGetNextGlobal(at))
		make_private(at);
	for (LLVMValueRef at = LLVMGetFirstGlobalAlias(module); at; at = LLVMGetNextGlobalAlias(at))
		make_private(at);
	run_passes(module, "globaldce");
}

/* What the source promises of a function is to be checked, and not to be relied on. */
static void forget_promises(LLVMValueRef function)
{
	static const char *const promises[] = { "memory", "willreturn", "mustprogress", "noinline",
						"optnone" };
	unsigned int memory = LLVMGetEnumAttributeKindForName("memory", strlen("memory"));

	for (size_t i = 0; i < ARRAY_SIZE(promises); i++)
		remove_attribute(function, promises[i]);
	add_attribute(function, "alwaysinline");
	add_attribute(function, "null_pointer_is_valid");
	for_each_instruction(at, function) {
		LLVMValueRef call = LLVMIsACallInst(at);

		if (LLVMIsAUnreachableInst(at))
			call_before(at, HOOK_UNREACHABLE, integer_type(0), NULL);
		else if (is_named(external_callee(at), "llvm.assume") || does_nothing(at))
			erase(at);
		else if (call && !*external_callee(call) &&
			 !LLVMIsAInlineAsm(LLVMGetCalledValue(call)))
			LLVMRemoveCallSiteEnumAttribute(call, LLVMAttributeFunctionIndex, memory);
	}
}

static bool is_start_of_life(LLVMValueRef instruction)
{
	return is_named(external_callee(instruction), "llvm.lifetime.start*");
}

/*
 * LLVM would put any value that suits it where the code reads what it has not written. So a local
 * variable starts as a copy of memory of which nothing is known.
 */
static void mark_unwritten(LLVMValueRef local, LLVMValueRef after)
{
	LLVMValueRef function = LLVMGetBasicBlockParent(LLVMGetInstructionParent(local));
	LLVMModuleRef module = LLVMGetGlobalParent(function);
	u64 size = LLVMABISizeOfType(LLVMGetModuleDataLayout(module), LLVMGetAllocatedType(local));
	LLVMBuilderRef builder = LLVMCreateBuilderInContext(ir_context());
	LLVMValueRef unknown = LLVMGetNamedGlobal(module, UNKNOWN_MEMORY) ?:
				       LLVMAddGlobal(module, integer_type(8), UNKNOWN_MEMORY);

	do
		after = LLVMGetNextInstruction(after);
	while (LLVMIsAAllocaInst(after));
	LLVMPositionBuilderBefore(builder, after);
	LLVMBuildMemCpy(builder, local, 1, unknown, 1, LLVMConstInt(integer_type(64), size, false));
	LLVMDisposeBuilder(builder);
}

static bool is_unknown_memory(LLVMValueRef pointer)
{
	return is_named(name_of_value(base_of(pointer)), UNKNOWN_MEMORY);
}

/* A call is dropped if it is not used. Each has its own argument, so that no two are equal. */
static void replace_unwritten(LLVMValueRef load)
{
	char *type = LLVMPrintTypeToString(LLVMTypeOf(load));
	char *name = xasprintf(HOOK_UNWRITTEN ".%s", type);
	static unsigned int serial;
	LLVMValueRef call = call_before(load, name, LLVMTypeOf(load),
					LLVMConstInt(integer_type(32), serial++, false));

	add_attribute(LLVMGetCalledValue(call), "memory");
	add_attribute(LLVMGetCalledValue(call), "nounwind");
	add_attribute(LLVMGetCalledValue(call), "willreturn");
	LLVMReplaceAllUsesWith(load, call);
	erase(load);
	free(name);
	LLVMDisposeMessage(type);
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

static void prepare_local(LLVMValueRef local)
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

static bool is_constant_memory(LLVMValueRef pointer)
{
	LLVMValueRef base = LLVMIsAGlobalVariable(base_of(pointer));

	return base && LLVMIsGlobalConstant(base);
}

static void seal_access(LLVMValueRef access)
{
	if (LLVMGetVolatile(access))
		set_tag(access, TAG_VOLATILE);
	LLVMSetVolatile(access, true);
}

/* A local variable that has stayed in memory is unwritten from the start of its life. */
static void seal_block_access(LLVMValueRef call)
{
	if (is_unknown_memory(LLVMGetOperand(call, 1))) {
		erase(call);
		return;
	}
	if (!LLVMIsNull(LLVMGetOperand(call, 3)))
		set_tag(call, TAG_VOLATILE);
	LLVMSetOperand(call, 3, LLVMConstAllOnes(integer_type(1)));
}

static void seal(LLVMValueRef instruction)
{
	switch (LLVMGetInstructionOpcode(instruction)) {
	case LLVMLoad:
		if (is_unknown_memory(LLVMGetOperand(instruction, 0)))
			replace_unwritten(instruction);
		else if (!is_constant_memory(LLVMGetOperand(instruction, 0)))
			seal_access(instruction);
		break;
	case LLVMStore:
	case LLVMAtomicRMW:
	case LLVMAtomicCmpXchg:
		seal_access(instruction);
		break;
	case LLVMFence:
		if (LLVMIsAtomicSingleThread(instruction))
			break;
		call_before(instruction, HOOK_ATOMIC_FENCE, integer_type(0),
			    LLVMConstInt(integer_type(32), LLVMGetOrdering(instruction), false));
		erase(instruction);
		break;
	default:
		if (LLVMIsAMemIntrinsic(instruction))
			seal_block_access(instruction);
	}
}

/* The loops know by now which of them wait. Without its pauses, a back-off counts nothing. */
static void drop_delay(LLVMValueRef instruction, bool foreign)
{
	struct instruction_effect found;

	if (is_pause(instruction)) {
		if (!foreign)
			call_before(instruction, HOOK_WAITED, integer_type(0), NULL);
		erase(instruction);
	} else if (LLVMIsAFenceInst(instruction) ||
		   is_named(external_callee(instruction), "llvm.prefetch*") ||
		   (LLVMIsACallInst(instruction) && read_effect(&found, instruction) &&
		    found.effect == EFFECT_NONE && !LLVMGetFirstUse(instruction))) {
		erase(instruction);
	}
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
static void drop_unread_locals(LLVMValueRef function)
{
	LLVMValueRef *local = NULL;
	int locals = 0;

	for_each_instruction(at, function)
		if (LLVMIsAAllocaInst(at) && is_only_written(at))
			array_append(local, locals, at);
	while (locals--)
		erase_users(local[locals]);
	free(local);
}

void simplify(LLVMModuleRef module, bool foreign)
{
	link_languages(module);
	keep_what_is_used(module);
	run_passes(module, "function(lower-invoke,sccp,lower-expect)");
	for_each_function(function, module) {
		if (LLVMIsDeclaration(function))
			continue;
		forget_promises(function);
		for_each_instruction(at, function)
			if (LLVMIsAAllocaInst(at))
				prepare_local(at);
	}
	/* A function that was passed as an argument can be inlined in the second round. */
	run_passes(module, "function(" PROMOTE "),always-inline,function(" PROMOTE
			   "),always-inline,globaldce,function(" PROMOTE ")");
	for_each_function(function, module)
		for_each_instruction(at, function)
			seal(at);
	run_passes(module, "function(sccp,lower-constant-intrinsics,instsimplify,adce," TIDY
			   ",break-crit-edges)");
	for_each_function(function, module) {
		mark_loops(function, foreign);
		for_each_instruction(at, function)
			drop_delay(at, foreign);
		drop_unread_locals(function);
	}
	fold_guards(module);
	run_passes(module, "function(early-cse," COMBINE "," DROP_DEAD
			   ",reassociate,gvn<no-pre>,sccp,correlated-propagation,bdce," COMBINE
			   "," DROP_DEAD "," DROP_DEAD ",adce," TIDY ",lower-switch)");
}
