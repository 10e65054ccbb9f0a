// SPDX-License-Identifier: GPL-2.0
/* The names and types of the variables, as DWARF. The command reads that of any engine alike. */
#include <stdlib.h>
#include <string.h>

#include <llvm-c/Comdat.h>
#include <llvm-c/TargetMachine.h>

#include "base/arch.h"
#include "lower/passes.h"

/* Each is then an ordinary symbol with an address. */
static void make_plain(LLVMValueRef variable)
{
	LLVMSetInitializer(variable, LLVMConstNull(LLVMGlobalGetValueType(variable)));
	LLVMSetGlobalConstant(variable, false);
	LLVMSetThreadLocal(variable, false);
	LLVMSetSection(variable, "");
	LLVMSetComdat(variable, NULL);
	LLVMSetLinkage(variable, LLVMInternalLinkage);
}

static void drop_code(LLVMModuleRef module)
{
	LLVMSetModuleInlineAsm2(module, "", 0);
	if (LLVMGetNamedGlobal(module, CONSTRUCTORS))
		LLVMDeleteGlobal(LLVMGetNamedGlobal(module, CONSTRUCTORS));
	for (LLVMValueRef at = LLVMGetFirstGlobal(module); at; at = LLVMGetNextGlobal(at))
		if (!LLVMIsDeclaration(at) && !is_named(name_of_value(at), "v.*"))
			make_plain(at);
	run_passes(module, "globaldce");
}

void write_debugging(LLVMModuleRef module, const LLVMValueRef *variables, u32 count,
		     const char *path)
{
	const char *triple = LLVMGetTarget(module);
	/* The module asks for the ABI of RISC-V that has floating point. */
	const char *features = arch_of_triple(triple) == ARCH_RISCV64 ? "+d" : "";
	LLVMTargetMachineRef machine;
	LLVMTargetRef target;
	char *problem;

	for (u32 i = 0; i < count; i++) {
		char *name = xasprintf("v.%u", i);

		if (LLVMIsAGlobalVariable(variables[i]) && !LLVMIsDeclaration(variables[i])) {
			make_plain(variables[i]);
			LLVMSetLinkage(variables[i], LLVMExternalLinkage);
			LLVMSetValueName2(variables[i], name, strlen(name));
		}
		free(name);
	}
	drop_code(module);
	LLVMInitializeAllTargetInfos();
	LLVMInitializeAllTargets();
	LLVMInitializeAllTargetMCs();
	LLVMInitializeAllAsmPrinters();
	if (LLVMGetTargetFromTriple(triple, &target, &problem))
		fail(STATUS_CANNOT, "%s", problem);
	machine = LLVMCreateTargetMachine(target, triple, "", features, LLVMCodeGenLevelNone,
					  LLVMRelocPIC, LLVMCodeModelDefault);
	if (LLVMTargetMachineEmitToFile(machine, module, path, LLVMObjectFile, &problem))
		fail(STATUS_CANNOT, "cannot write the debugging information: %s", problem);
}
