// SPDX-License-Identifier: GPL-2.0
/*
 * A guard goes from the call that locks to the one that unlocks through memory, where a caller's
 * own code would have it in registers. Most are only the lock's address. What is always the same
 * constant need not be stored, and so makes no steps in a check and takes no time in a run.
 */
#include <stdlib.h>

#include "lower/runnable.h"

/* <locklab/adapter.rs> passes each guard's address through this, with a number for its side. */
#define HOOK_GUARD "__locklab_guard"
/* And it ends a guard with this, which stands for zeroing it. */
#define HOOK_CLEAR "__locklab_clear_guard"
#define SIDES 2
#define COMBINE "instcombine<no-verify-fixpoint>"

struct access {
	LLVMValueRef instruction;
	LLVMTypeRef type;
	u64 offset;
	u64 size;
};

/* Those of one side's guards. One without a @type clears the whole guard. */
struct accesses {
	LLVMTargetDataRef layout;
	struct access *at;
	int count;
};

static bool is_offset(LLVMValueRef user)
{
	return LLVMIsAGetElementPtrInst(user) && LLVMGetNumOperands(user) == 2 &&
	       LLVMGetGEPSourceElementType(user) == integer_type(8) &&
	       LLVMIsAConstantInt(LLVMGetOperand(user, 1));
}

/* Gives false if anything else is done with @pointer. */
static bool gather(struct accesses *all, LLVMValueRef pointer, u64 offset)
{
	for_each_use(use, pointer) {
		LLVMValueRef user = LLVMGetUser(use), first = LLVMGetOperand(user, 0);
		LLVMTypeRef type = LLVMTypeOf(LLVMIsALoadInst(user) ? user : first);

		if (is_offset(user)) {
			if (!gather(all, user,
				    offset + LLVMConstIntGetZExtValue(LLVMGetOperand(user, 1))))
				return false;
		} else if (LLVMIsALoadInst(user) || (LLVMIsAStoreInst(user) && first != pointer)) {
			array_append(all->at, all->count,
				     (struct access){ user, type, offset,
						      LLVMStoreSizeOfType(all->layout, type) });
		} else if (is_named(external_callee(user), HOOK_CLEAR)) {
			array_append(all->at, all->count, (struct access){ user });
		} else {
			return false;
		}
	}
	return true;
}

static bool overlap(const struct access *a, const struct access *b)
{
	return a->offset < b->offset + b->size && b->offset < a->offset + a->size;
}

/* What @load is sure to read, or NULL. */
static LLVMValueRef constant_for(const struct accesses *all, const struct access *load)
{
	LLVMValueRef found = NULL, value;

	for (const struct access *at = all->at; at < all->at + all->count; at++) {
		if (!at->instruction || !LLVMIsAStoreInst(at->instruction) || !overlap(at, load))
			continue;
		value = LLVMGetOperand(at->instruction, 0);
		if (at->offset != load->offset || at->type != load->type ||
		    !LLVMIsConstant(value) || (found && value != found))
			return NULL;
		found = value;
	}
	return found;
}

static bool is_read(const struct accesses *all, const struct access *store)
{
	for (const struct access *at = all->at; at < all->at + all->count; at++)
		if (LLVMIsALoadInst(at->instruction) && (!store->type || overlap(at, store)))
			return true;
	return false;
}

static void fold(struct accesses *all)
{
	for (struct access *at = all->at; at < all->at + all->count; at++) {
		LLVMValueRef value = LLVMIsALoadInst(at->instruction) ? constant_for(all, at) :
									NULL;

		if (!value)
			continue;
		LLVMReplaceAllUsesWith(at->instruction, value);
		erase(at->instruction);
		at->instruction = NULL;
	}
	for (struct access *at = all->at; at < all->at + all->count; at++) {
		if (!at->instruction || LLVMIsALoadInst(at->instruction) || is_read(all, at))
			continue;
		erase(at->instruction);
		at->instruction = NULL;
	}
}

static void fold_side(LLVMValueRef hook, u64 side)
{
	struct accesses all = { LLVMGetModuleDataLayout(LLVMGetGlobalParent(hook)) };
	bool understood = true;

	for_each_use(use, hook) {
		LLVMValueRef call = LLVMGetUser(use);
		LLVMValueRef number = LLVMIsAConstantInt(LLVMGetOperand(call, 1));

		if (!number || LLVMConstIntGetZExtValue(number) == side)
			understood &= number && gather(&all, call, 0);
	}
	if (understood)
		fold(&all);
	free(all.at);
}

static void pass_through(LLVMValueRef hook)
{
	while (LLVMGetFirstUse(hook)) {
		LLVMValueRef call = LLVMGetUser(LLVMGetFirstUse(hook));

		LLVMReplaceAllUsesWith(call, LLVMGetOperand(call, 0));
		erase(call);
	}
}

static void clear_plainly(LLVMValueRef hook)
{
	while (hook && LLVMGetFirstUse(hook)) {
		LLVMValueRef call = LLVMGetUser(LLVMGetFirstUse(hook));

		LLVMBuildMemSet(builder_before(call), LLVMGetOperand(call, 0),
				LLVMConstNull(integer_type(8)), LLVMGetOperand(call, 1), 1);
		erase(call);
	}
}

void fold_guards(LLVMModuleRef module)
{
	LLVMValueRef hook = LLVMGetNamedFunction(module, HOOK_GUARD);

	if (!hook)
		return;
	/* A try gives a guard or nothing, and only the first is kept. */
	run_passes(module,
		   "function(" COMBINE ",jump-threading,sccp,correlated-propagation," COMBINE ")");
	for (u64 side = 0; side < SIDES; side++)
		fold_side(hook, side);
	pass_through(hook);
	clear_plainly(LLVMGetNamedFunction(module, HOOK_CLEAR));
}
