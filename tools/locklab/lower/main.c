// SPDX-License-Identifier: GPL-2.0
/*
 * locklab-lower SEGMENT own|foreign LOWERED DEBUGGING BITCODE...
 *
 * The command runs this, which is the only part of locklab that links to LLVM. It joins the files
 * of bitcode, and writes a &struct lowered and an object file with the variables' types.
 */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <llvm-c/BitReader.h>
#include <llvm-c/ErrorHandling.h>
#include <llvm-c/Linker.h>

#include "lower/lowering.h"

static void __noreturn give_up(const char *reason)
{
	fail(STATUS_CANNOT, "LLVM cannot read the compiled code: %s", reason);
}

static void diagnose(LLVMDiagnosticInfoRef diagnostic, void *unused)
{
	if (LLVMGetDiagInfoSeverity(diagnostic) == LLVMDSError)
		give_up(LLVMGetDiagInfoDescription(diagnostic));
}

static LLVMModuleRef read_bitcode(const char *path)
{
	LLVMMemoryBufferRef buffer;
	LLVMModuleRef module;
	char *problem;

	if (LLVMCreateMemoryBufferWithContentsOfFile(path, &buffer, &problem))
		give_up(problem);
	if (LLVMParseBitcodeInContext2(ir_context(), buffer, &module))
		give_up(path);
	return module;
}

int main(int argc, char **argv)
{
	struct lowering l = {};
	LLVMModuleRef module;
	FILE *out;

	if (argc < 6)
		fail(STATUS_USAGE, "locklab-lower is for 'locklab check' to run");
	LLVMInstallFatalErrorHandler(give_up);
	LLVMContextSetDiagnosticHandler(ir_context(), diagnose, NULL);
	module = read_bitcode(argv[5]);
	for (int i = 6; i < argc; i++)
		if (LLVMLinkModules2(module, read_bitcode(argv[i])))
			give_up(argv[i]);
	simplify(module, !strcmp(argv[2], "foreign"));
	if (getenv("LOCKLAB_SHOW_IR"))
		LLVMDumpModule(module);

	l.out.segment = strtoul(argv[1], NULL, 10);
	lower_module(&l, module);
	out = fopen(argv[3], "we");
	if (!out || !write_lowered(&l.out, out) || fclose(out))
		fail(STATUS_CANNOT, "cannot write the lowered code: %m");
	write_debugging(module, (const LLVMValueRef *)l.variables.bytes, l.out.variables, argv[4]);
	_exit(STATUS_OK);
}
