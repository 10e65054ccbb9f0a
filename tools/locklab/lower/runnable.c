// SPDX-License-Identifier: GPL-2.0
/* From the compiler's IR to an object file for a run. */
#include <stdlib.h>

#include <llvm-c/Comdat.h>
#include <llvm-c/DebugInfo.h>
#include <llvm-c/Linker.h>
#include <llvm-c/TargetMachine.h>
#include <llvm-c/Transforms/PassBuilder.h>

#include "lower/runnable.h"

static void hide(LLVMValueRef global, const char *shown)
{
	if (LLVMIsDeclaration(global) || is_named(name_of_value(global), shown))
		return;
	LLVMSetLinkage(global, LLVMInternalLinkage);
	if (!LLVMIsAGlobalAlias(global))
		LLVMSetComdat(global, NULL);
}

static void keep_only(LLVMModuleRef module, const char *shown)
{
	for_each_function(function, module)
		hide(function, shown);
	for (LLVMValueRef at = LLVMGetFirstGlobal(module); at; at = LLVMGetNextGlobal(at))
		hide(at, shown);
	for (LLVMValueRef at = LLVMGetFirstGlobalAlias(module); at; at = LLVMGetNextGlobalAlias(at))
		hide(at, shown);
	run_passes(module, "globaldce");
}

static u64 priority_of(LLVMValueRef list, int index)
{
	return LLVMConstIntGetZExtValue(LLVMGetOperand(LLVMGetOperand(list, index), 0));
}

/* The command loads the file, and only the child of a run may crash or hang in a constructor. */
static void construct_in_init(LLVMModuleRef module)
{
	LLVMValueRef all = LLVMGetNamedGlobal(module, CONSTRUCTORS), list;
	LLVMValueRef init = LLVMGetNamedFunction(module, "__locklab_own_init");
	LLVMValueRef start = LLVMGetFirstInstruction(LLVMGetEntryBasicBlock(init));
	LLVMTypeRef type = LLVMFunctionType(integer_type(0), NULL, 0, false);
	u64 next;

	if (!all)
		return;
	list = LLVMGetInitializer(all);
	while (!LLVMInstructionGetDebugLoc(start))
		start = LLVMGetNextInstruction(start);
	for (u64 priority = 0; ~priority; priority = next) {
		next = ~0ULL;
		for (int i = 0; i < LLVMGetNumOperands(list); i++) {
			if (priority_of(list, i) == priority)
				LLVMBuildCall2(builder_before(start), type,
					       LLVMGetOperand(LLVMGetOperand(list, i), 1), NULL, 0,
					       "");
			else if (priority_of(list, i) > priority && priority_of(list, i) < next)
				next = priority_of(list, i);
		}
	}
	LLVMDeleteGlobal(all);
}

/* Then each call knows the user's line, and each loop its pauses. */
static void flatten(LLVMModuleRef module)
{
	run_passes(module, "function(lower-invoke,sccp,lower-expect)");
	for_each_function(function, module) {
		if (LLVMIsDeclaration(function))
			continue;
		remove_attribute(function, "optnone");
		remove_attribute(function, "noinline");
		add_attribute(function, "alwaysinline");
	}
	run_passes(module, "function(sroa),always-inline,function(sroa),always-inline,globaldce");
	run_passes(module,
		   "function(sroa,sccp,instsimplify,adce,simplifycfg<no-speculate-blocks>)");
	run_passes(module, "function(break-crit-edges)");
}

static LLVMTargetMachineRef machine_for(LLVMModuleRef module)
{
	const char *triple = LLVMGetTarget(module);
	LLVMTargetRef target;
	char *problem;

	LLVMInitializeNativeTarget();
	LLVMInitializeNativeAsmPrinter();
	LLVMInitializeNativeAsmParser();
	if (LLVMGetTargetFromTriple(triple, &target, &problem))
		fail(STATUS_CANNOT, "%s", problem);
	return LLVMCreateTargetMachine(target, triple, "", "", LLVMCodeGenLevelDefault,
				       LLVMRelocPIC, LLVMCodeModelDefault);
}

void write_runnable(LLVMModuleRef module, LLVMModuleRef descriptor, bool simulated,
		    const char *path)
{
	LLVMTargetMachineRef machine = machine_for(module);
	LLVMErrorRef error;
	char *problem;

	link_languages(module);
	construct_in_init(module);
	keep_only(module, "llvm.* __locklab_own_*");
	flatten(module);
	announce(module, simulated);
	fold_guards(module);
	if (LLVMLinkModules2(module, descriptor))
		fail(STATUS_CANNOT, "cannot link the descriptor");
	keep_only(module, "llvm.* " DESCRIPTOR);
	error = LLVMRunPasses(module, "default<O2>", machine, LLVMCreatePassBuilderOptions());
	if (error)
		fail(STATUS_CANNOT, "cannot optimise the code: %s", LLVMGetErrorMessage(error));
	if (simulated)
		announce_accesses(module);
	if (getenv("LOCKLAB_SHOW_IR"))
		LLVMDumpModule(module);
	if (LLVMTargetMachineEmitToFile(machine, module, path, LLVMObjectFile, &problem))
		fail(STATUS_CANNOT, "cannot write the compiled code: %s", problem);
}
