// SPDX-License-Identifier: GPL-2.0
/* A call before each access of optimised code. sim/machine/hooks.c answers them. */
#include "lower/runnable.h"

static LLVMValueRef size_of(LLVMModuleRef module, LLVMValueRef value)
{
	return LLVMConstInt(integer_type(64),
			    LLVMStoreSizeOfType(LLVMGetModuleDataLayout(module), LLVMTypeOf(value)),
			    false);
}

static void tell(LLVMValueRef before, const char *hook, LLVMValueRef address, LLVMValueRef size)
{
	LLVMValueRef base = LLVMIsAGlobalVariable(base_of(address));
	LLVMBuilderRef builder = builder_before(before);
	LLVMValueRef argument[] = { address,
				    LLVMBuildZExtOrBitCast(builder, size, integer_type(64), "") };

	if (!base || !LLVMIsGlobalConstant(base))
		build_call(builder, hook, integer_type(0), argument, 2);
}

static bool is_plain(LLVMValueRef access)
{
	return !LLVMGetVolatile(access) && LLVMGetOrdering(access) == LLVMAtomicOrderingNotAtomic;
}

static void tell_fence(LLVMValueRef at)
{
	LLVMValueRef order = LLVMConstInt(integer_type(32), __ATOMIC_SEQ_CST, false);

	if (LLVMGetOrdering(at) == LLVMAtomicOrderingSequentiallyConsistent &&
	    !LLVMIsAtomicSingleThread(at))
		build_call(builder_before(LLVMGetNextInstruction(at)), "__tsan_atomic_thread_fence",
			   integer_type(0), &order, 1);
}

static void tell_access(LLVMModuleRef module, LLVMValueRef at)
{
	LLVMValueRef first = LLVMGetNumOperands(at) ? LLVMGetOperand(at, 0) : NULL;

	if (LLVMIsALoadInst(at)) {
		tell(at, is_plain(at) ? "__tsan_read_range" : "sim_read", first,
		     size_of(module, at));
	} else if (LLVMIsAStoreInst(at)) {
		tell(at, is_plain(at) ? "__tsan_write_range" : "sim_write", LLVMGetOperand(at, 1),
		     size_of(module, first));
		tell_fence(at);
	} else if (LLVMIsAAtomicRMWInst(at) || LLVMIsAAtomicCmpXchgInst(at)) {
		tell(at, "sim_update", first, size_of(module, LLVMGetOperand(at, 1)));
		tell(LLVMGetNextInstruction(at), "sim_updated", first,
		     size_of(module, LLVMGetOperand(at, 1)));
	} else if (LLVMIsAFenceInst(at)) {
		tell_fence(at);
	} else if (LLVMIsAMemIntrinsic(at)) {
		if (!LLVMIsAMemSetInst(at))
			tell(at, "__tsan_read_range", LLVMGetOperand(at, 1), LLVMGetOperand(at, 2));
		tell(at, "__tsan_write_range", first, LLVMGetOperand(at, 2));
	}
}

void announce_accesses(LLVMModuleRef module)
{
	for_each_function(function, module)
		for_each_instruction(at, function)
			tell_access(module, at);
	/* The simulated machine gives each core its own copy through __tls_get_addr(). */
	for (LLVMValueRef at = LLVMGetFirstGlobal(module); at; at = LLVMGetNextGlobal(at))
		if (LLVMIsThreadLocal(at))
			LLVMSetThreadLocalMode(at, LLVMGeneralDynamicTLSModel);
}
