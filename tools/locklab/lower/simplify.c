// SPDX-License-Identifier: GPL-2.0
/*
 * From the compiler's IR to that which is lowered. Calls are inlined, and local variables become
 * values. Then every access that is left is made volatile, so that LLVM's own passes can drop
 * what cannot matter, and each dependency that a compiler could drop, but no access or ordering.
 */
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "lower/passes.h"
#include "lowered/lowered.h"

#define COMBINE "instcombine<no-verify-fixpoint>"
#define DROP_DEAD "adce," TIDY ",loop(loop-deletion)"

static void make_private(LLVMValueRef global)
{
	const char *name = name_of_value(global);

	if (LLVMIsDeclaration(global) || !strcmp(name, DESCRIPTOR) || !strcmp(name, CONSTRUCTORS))
		return;
	if (is_named_in_assembly(global) || is_linked_name(name)) {
		LLVMSetLinkage(global, LLVMExternalLinkage);
		return;
	}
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

static bool is_constant_memory(LLVMValueRef pointer)
{
	LLVMValueRef base = LLVMIsAGlobalVariable(base_of(pointer));

	return base && LLVMIsGlobalConstant(base);
}

/*
 * The reads that only @value needs, which is about to lose its one use. Gives whether it has any.
 */
static bool drop_own_reads(LLVMValueRef value)
{
	bool found = false;

	if (!LLVMIsAInstruction(value) || LLVMGetNextUse(LLVMGetFirstUse(value)))
		return false;
	if (LLVMIsALoadInst(value) && is_constant_memory(LLVMGetOperand(value, 0)))
		return false;
	if (!LLVMIsALoadInst(value) && !LLVMIsACastInst(value) && !LLVMIsABinaryOperator(value) &&
	    !LLVMIsACmpInst(value) && !LLVMIsAGetElementPtrInst(value))
		return false;
	for (int i = 0; i < LLVMGetNumOperands(value); i++)
		found |= drop_own_reads(LLVMGetOperand(value, i));
	if (!LLVMIsALoadInst(value))
		return found;
	LLVMReplaceAllUsesWith(value, LLVMConstNull(LLVMTypeOf(value)));
	erase(value);
	return true;
}

/* __builtin_constant_p() does not evaluate its operand, yet Clang emits the reads of that. */
static void answer_constant_p(LLVMValueRef call)
{
	if (!is_named(external_callee(call), "llvm.is.constant.*") ||
	    !drop_own_reads(LLVMGetOperand(call, 0)))
		return;
	LLVMReplaceAllUsesWith(call, LLVMConstNull(LLVMTypeOf(call)));
	erase(call);
}

static void seal_access(LLVMValueRef access)
{
	if (LLVMGetVolatile(access))
		set_tag(access, TAG_VOLATILE);
	LLVMSetVolatile(access, true);
}

static void seal_block_access(LLVMValueRef call)
{
	if (!LLVMIsNull(LLVMGetOperand(call, 3)))
		set_tag(call, TAG_VOLATILE);
	LLVMSetOperand(call, 3, LLVMConstAllOnes(integer_type(1)));
}

static void seal(LLVMValueRef instruction)
{
	switch (LLVMGetInstructionOpcode(instruction)) {
	case LLVMLoad:
		if (!is_constant_memory(LLVMGetOperand(instruction, 0)))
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

/* rdtscp also gives a CPU's number, which is left unwritten. */
static void read_cycle_counter(LLVMValueRef call)
{
	LLVMValueRef cycles;

	if (!is_named(external_callee(call), "llvm.x86.rdtsc* llvm.read*counter"))
		return;
	cycles = call_before(call, CYCLE_COUNTER, integer_type(64), NULL);
	if (LLVMTypeOf(call) != LLVMTypeOf(cycles))
		cycles = LLVMBuildInsertValue(builder_before(call),
					      call_before(call, HOOK_UNWRITTEN ".rdtscp",
							  LLVMTypeOf(call), NULL),
					      cycles, 0, "");
	LLVMReplaceAllUsesWith(call, cycles);
	erase(call);
}

/* Linux's ticks are its clock, at about a millisecond. */
static void read_jiffies(LLVMValueRef load)
{
	LLVMValueRef variable = LLVMIsALoadInst(load) ?
					LLVMIsAGlobalVariable(LLVMGetOperand(load, 0)) :
					NULL;
	LLVMTypeRef word = integer_type(64);
	LLVMValueRef now;

	if (!variable || !LLVMIsDeclaration(variable) || LLVMTypeOf(load) != word ||
	    !is_named(name_of_value(variable), "jiffies jiffies_64"))
		return;
	now = call_before(load, CYCLE_COUNTER, word, NULL);
	LLVMReplaceAllUsesWith(load, LLVMBuildLShr(builder_before(load), now,
						   LLVMConstInt(word, 20, false), ""));
	erase(load);
}

void simplify(LLVMModuleRef module, bool foreign, bool has_helpers)
{
	bool has_lifted = lift_functions(module);

	link_languages(module);
	keep_what_is_used(module);
	run_passes(module, "function(lower-invoke,lower-expect)");
	forget_promises(module);
	run_passes(module, "function(sccp)");
	for_each_function(function, module)
		for_each_instruction(at, function)
			if (LLVMIsAAllocaInst(at))
				prepare_local(at);
	promote_locals(module);
	if (has_lifted)
		tidy_lifted(module);
	if (has_helpers)
		find_helpers(module);
	inline_all(module);
	for_each_function(function, module)
		for_each_instruction(at, function)
			answer_constant_p(at);
	for_each_function(function, module)
		for_each_instruction(at, function)
			read_jiffies(at);
	lift_blocks(module, true);
	for_each_function(function, module)
		for_each_instruction(at, function)
			if (!finish_marking(at))
				seal(at);
	run_passes(module, "function(sccp,lower-constant-intrinsics,instsimplify,adce," TIDY
			   ",break-crit-edges)");
	name_system_calls(module);
	for_each_function(function, module) {
		mark_loops(function, foreign);
		for_each_instruction(at, function)
			read_cycle_counter(at);
		for_each_instruction(at, function)
			drop_delay(at, foreign);
		drop_unread_locals(function);
	}
	fold_guards(module);
	/* A range of Rust's tests its count twice, and so hides that it ends. */
	if (has_rust(module))
		run_passes(module, "function(early-cse," COMBINE ",jump-threading)");
	run_passes(module, "function(early-cse," COMBINE "," DROP_DEAD
			   ",reassociate,gvn<no-pre>,sccp,correlated-propagation,bdce," COMBINE
			   "," DROP_DEAD "," DROP_DEAD ",adce," TIDY ",lower-switch)");
	for_each_function(function, module)
		tag_exits(function);
}
