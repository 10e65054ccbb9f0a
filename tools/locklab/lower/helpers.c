// SPDX-License-Identifier: GPL-2.0
/*
 * Helpers: functions that only pass on what they are given, as put_release(p, v) does. What one
 * does is placed at its call. Each function is judged with all its calls inlined, on a copy of the
 * module, so that the judging cannot change the code.
 */
#include <stdlib.h>
#include <string.h>

#include <llvm-c/DebugInfo.h>

#include "base/intern.h"
#include "lower/passes.h"
#include "lowered/lowered.h"

/* Functions, classes and namespaces whose constants belong to an operation, and to no protocol. */
#define ATOMICS "*[Aa]tomic* *ATOMIC* ck_pr_* inc dec *_inc *_dec *_inc_* *_dec_* inc_* dec_*"
#define PROTOCOLS "*[Ll]ock* *[Mm]utex* *[Bb]arrier*"

#define MARKED_ACCESSES "__locklab_load __locklab_store __locklab_rmw"
#define OTHER_STEPS "__locklab_fence __locklab_wait"
#define NO_STEPS                                                                   \
	"llvm.* __locklab_machine_* __locklab_racy __locklab_bad_order " CPU_HOOKS \
	" " HOOK_UNWRITTEN ".*"

/* What a value is made of. */
enum { GIVEN = 1, READ = 2, FIXED = 4, OTHER = 8 };

/* Those that it lacks are NULL. */
struct access {
	LLVMValueRef address;
	LLVMValueRef value;
	LLVMValueRef expected;
	bool plain;
};

/* The subprograms of the helpers. */
static struct intern helpers;

static struct access access_of_hook(LLVMValueRef call)
{
	bool updates = is_named(external_callee(call), "__locklab_rmw");
	struct access access = { LLVMGetOperand(call, 1) };
	LLVMValueRef what = updates ? LLVMIsAConstantInt(LLVMGetOperand(call, 4)) : NULL;

	if (!is_named(external_callee(call), "__locklab_load"))
		access.value = LLVMGetOperand(call, 4 + updates);
	if (what && LLVMConstIntGetZExtValue(what) == LOCKLAB_CMPXCHG)
		access.expected = LLVMGetOperand(call, 6);
	return access;
}

static struct access access_of(LLVMValueRef at)
{
	bool plain = (LLVMIsALoadInst(at) || LLVMIsAStoreInst(at)) && !LLVMGetOrdering(at) &&
		     !LLVMGetVolatile(at);

	if (LLVMIsALoadInst(at))
		return (struct access){ LLVMGetOperand(at, 0), .plain = plain };
	if (LLVMIsAStoreInst(at))
		return (struct access){ LLVMGetOperand(at, 1), LLVMGetOperand(at, 0), NULL, plain };
	if (LLVMIsAAtomicRMWInst(at))
		return (struct access){ LLVMGetOperand(at, 0), LLVMGetOperand(at, 1) };
	if (LLVMIsAAtomicCmpXchgInst(at))
		return (struct access){ LLVMGetOperand(at, 0), LLVMGetOperand(at, 2),
					LLVMGetOperand(at, 1) };
	if (LLVMIsAMemIntrinsic(at))
		return (struct access){ LLVMGetOperand(at, 0), LLVMGetOperand(at, 1), NULL, true };
	if (is_named(external_callee(at), MARKED_ACCESSES))
		return access_of_hook(at);
	return (struct access){};
}

static LLVMValueRef root_of(LLVMValueRef address)
{
	while (LLVMIsACastInst(address = base_of(address)))
		address = LLVMGetOperand(address, 0);
	return address;
}

/* A negation, a complement or a conversion to bool, in which the constant says nothing. */
static LLVMValueRef only_operand(LLVMValueRef at)
{
	LLVMOpcode opcode = LLVMGetInstructionOpcode(at);

	if (opcode == LLVMSub && LLVMIsNull(LLVMGetOperand(at, 0)))
		return LLVMGetOperand(at, 1);
	if (opcode == LLVMXor && LLVMIsAConstantInt(LLVMGetOperand(at, 1)) &&
	    LLVMGetOperand(at, 1) == LLVMConstAllOnes(LLVMTypeOf(at)))
		return LLVMGetOperand(at, 0);
	if (opcode == LLVMICmp && LLVMIsNull(LLVMGetOperand(at, 1)) &&
	    LLVMIsAArgument(root_of(LLVMGetOperand(at, 0))))
		return LLVMGetOperand(at, 0);
	return opcode == LLVMGetElementPtr ? LLVMGetOperand(at, 0) : NULL;
}

/* A plain read through another parameter than @target is how a value comes by reference. */
static int makeup_of_read(struct access read, LLVMValueRef target)
{
	LLVMValueRef root = root_of(read.address);

	if (!LLVMIsAArgument(root))
		return OTHER;
	return read.plain && target && root != target ? GIVEN : READ;
}

static int gather_makeup(LLVMValueRef value, LLVMValueRef target, struct intern *seen)
{
	u32 known = seen->count;
	int makeup = 0;

	if (!LLVMIsAInstruction(value))
		return LLVMIsAArgument(value) ? GIVEN : LLVMIsUndef(value) ? 0 : FIXED;
	if (intern(seen, &value, sizeof(value)) < known ||
	    is_named(external_callee(value), HOOK_UNWRITTEN ".*"))
		return 0;
	/* Whether a compare-and-swap has worked. */
	if (LLVMIsAExtractValueInst(value) && LLVMTypeOf(value) == integer_type(1))
		return 0;
	if (access_of(value).address)
		return makeup_of_read(access_of(value), target);
	if (LLVMIsACallInst(value) || LLVMIsAAllocaInst(value))
		return OTHER;
	if (only_operand(value))
		return gather_makeup(only_operand(value), target, seen);
	for (int i = !!LLVMIsASelectInst(value); i < LLVMGetNumOperands(value); i++)
		makeup |= gather_makeup(LLVMGetOperand(value, i), target, seen);
	return makeup;
}

static int makeup_of(LLVMValueRef value, LLVMValueRef target)
{
	struct intern seen = {};
	int makeup = gather_makeup(value, target, &seen);

	intern_clear(&seen);
	return makeup;
}

/* A plain store may also hand back what has been read. */
static bool passes_on(struct access access)
{
	LLVMValueRef target = root_of(access.address);
	int written = access.value ? makeup_of(access.value, target) : GIVEN;
	int expected = access.expected ? makeup_of(access.expected, target) : GIVEN;

	return !((written | expected) & (FIXED | OTHER)) && (written & GIVEN || access.plain);
}

/* As a wait for an even count does. */
static bool tests_for_constant(LLVMValueRef at)
{
	int makeup;

	if (!LLVMIsABranchInst(at) || !LLVMIsConditional(at))
		return false;
	makeup = makeup_of(LLVMGetCondition(at), NULL);
	return makeup & FIXED && makeup & READ && !(makeup & GIVEN);
}

enum sort { NO_STEP, PASSES_ON, KNOWS_PROTOCOL, DOES_MORE };

static enum sort sort_of_call(LLVMValueRef call)
{
	struct instruction_effect found;

	if (is_pause(call) || is_named(external_callee(call), OTHER_STEPS))
		return PASSES_ON;
	if (!read_effect(&found, call))
		return is_named(external_callee(call), NO_STEPS) ? NO_STEP : DOES_MORE;
	if (found.effect == EFFECT_UNKNOWN)
		return DOES_MORE;
	return found.effect == EFFECT_FENCE ? PASSES_ON : NO_STEP;
}

static enum sort sort_of(LLVMValueRef at)
{
	struct access access = access_of(at);
	LLVMValueRef root = access.address ? root_of(access.address) : NULL;

	if (LLVMIsAAllocaInst(root) || (LLVMIsAGlobalVariable(root) && LLVMIsGlobalConstant(root)))
		return NO_STEP;
	if (root && !LLVMIsAArgument(root))
		return DOES_MORE;
	if (root)
		return passes_on(access) ? PASSES_ON : KNOWS_PROTOCOL;
	if (LLVMIsACallInst(at))
		return sort_of_call(at);
	if (LLVMIsAFenceInst(at))
		return PASSES_ON;
	return tests_for_constant(at) ? KNOWS_PROTOCOL : NO_STEP;
}

/* A block that ends in a failed assertion or a panic does not count. */
static enum sort sort_of_function(LLVMValueRef function)
{
	enum sort worst = NO_STEP, sort;

	for_each_block(block, function) {
		if (LLVMIsAUnreachableInst(LLVMGetBasicBlockTerminator(block)))
			continue;
		for_each_in_block(at, block) {
			sort = sort_of(at);
			if (sort == DOES_MORE)
				return sort;
			worst = sort > worst ? sort : worst;
		}
	}
	return worst;
}

bool is_of_atomics_layer(LLVMMetadataRef subprogram)
{
	char *name = name_of_scope(subprogram), *outer = name_of_scope(outer_scope(subprogram));
	bool found;

	name[strcspn(name, "<")] = '\0';
	outer[strcspn(outer, "<")] = '\0';
	found = (is_named(name, ATOMICS) || is_named(outer, ATOMICS)) &&
		!is_named(name, PROTOCOLS) && !is_named(outer, PROTOCOLS);
	free(name);
	free(outer);
	return found;
}

/* One of the functions that a descriptor's macro writes calls it. */
static bool is_operation(LLVMValueRef function)
{
	for_each_use(use, function) {
		LLVMValueRef call = LLVMIsACallInst(LLVMGetUser(use));
		const char *caller;

		if (!call)
			continue;
		caller = name_of_value(LLVMGetBasicBlockParent(LLVMGetInstructionParent(call)));
		if (is_named(caller, "__*") && !strcmp(caller + 2, name_of_value(function)))
			return true;
	}
	return false;
}

static void judge_function(LLVMValueRef function, LLVMValueRef flat)
{
	LLVMMetadataRef subprogram = LLVMGetSubprogram(function);
	enum sort sort = subprogram && flat ? sort_of_function(flat) : NO_STEP;

	if ((sort == PASSES_ON || (sort == KNOWS_PROTOCOL && is_of_atomics_layer(subprogram))) &&
	    !is_operation(function))
		intern(&helpers, &subprogram, sizeof(subprogram));
}

bool is_helper(LLVMMetadataRef subprogram)
{
	return intern_find(&helpers, &subprogram, sizeof(subprogram)) >= 0;
}

static bool calls_helper(LLVMValueRef at)
{
	LLVMValueRef callee = LLVMIsACallInst(at) ? LLVMGetCalledValue(at) : NULL;

	return LLVMIsAFunction(callee) && is_helper(LLVMGetSubprogram(callee));
}

/* All the calls in a macro have its place. Each is moved to a column of its own. */
static void tell_calls_apart(LLVMValueRef function)
{
	struct intern taken = {};

	for_each_instruction(at, function) {
		LLVMMetadataRef place = calls_helper(at) ? LLVMInstructionGetDebugLoc(at) : NULL;
		u32 known = taken.count, spot[2];

		if (!place)
			continue;
		spot[0] = LLVMDILocationGetLine(place);
		spot[1] = LLVMDILocationGetColumn(place);
		while (intern(&taken, spot, sizeof(spot)) < known)
			spot[1]++;
		place = LLVMDIBuilderCreateDebugLocation(ir_context(), spot[0], spot[1],
							 LLVMDILocationGetScope(place),
							 LLVMDILocationGetInlinedAt(place));
		LLVMInstructionSetDebugLoc(at, place);
	}
	intern_clear(&taken);
}

/* Only the user's functions are kept, and their debugging information would only slow it down. */
static LLVMModuleRef flat_copy(LLVMModuleRef module)
{
	LLVMModuleRef copy = LLVMCloneModule(module);

	for_each_function(function, copy)
		if (is_users_function(LLVMGetSubprogram(function)))
			LLVMSetLinkage(function, LLVMExternalLinkage);
	LLVMStripModuleDebugInfo(copy);
	inline_all(copy);
	lift_blocks(copy, false);
	for_each_function(function, copy)
		for_each_instruction(at, function)
			finish_marking(at);
	run_passes(copy, "function(sccp,adce)");
	return copy;
}

void find_helpers(LLVMModuleRef module)
{
	LLVMModuleRef copy = flat_copy(module);

	for_each_function(function, module)
		if (is_users_function(LLVMGetSubprogram(function)))
			judge_function(function,
				       LLVMGetNamedFunction(copy, name_of_value(function)));
	LLVMDisposeModule(copy);
	for_each_function(function, module)
		tell_calls_apart(function);
}
