// SPDX-License-Identifier: GPL-2.0
/*
 * locklab-lower SEGMENT own|foreign|linux LOWERED DEBUGGING BITCODE...
 * locklab-lower native|simulated OBJECT DESCRIPTOR BITCODE...
 * locklab-lower facts BITCODE
 *
 * The command runs this, which is the only part of locklab that links to LLVM. It joins the files
 * of bitcode, of which any but the first may be an assembled object, and writes a &struct lowered
 * and an object file with the variables' types. For a run of C++ or Rust it writes machine code. Or
 * it prints the numbers in __locklab_facts.
 */
#include <elf.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <llvm-c/BitReader.h>
#include <llvm-c/ErrorHandling.h>
#include <llvm-c/Linker.h>

#include "lower/lowering.h"
#include "lower/runnable.h"

static void __noreturn give_up(const char *reason)
{
	fail(STATUS_CANNOT, "LLVM cannot read the compiled code: %s", reason);
}

static void diagnose(LLVMDiagnosticInfoRef diagnostic, void *unused)
{
	if (LLVMGetDiagInfoSeverity(diagnostic) == LLVMDSError)
		give_up(LLVMGetDiagInfoDescription(diagnostic));
}

static LLVMMemoryBufferRef buffer_of(const char *path)
{
	LLVMMemoryBufferRef buffer;
	char *problem;

	if (LLVMCreateMemoryBufferWithContentsOfFile(path, &buffer, &problem))
		give_up(problem);
	return buffer;
}

static LLVMModuleRef read_bitcode(const char *path)
{
	LLVMModuleRef module;

	if (LLVMParseBitcodeInContext2(ir_context(), buffer_of(path), &module))
		give_up(path);
	return module;
}

static void join(LLVMModuleRef module, const char *path)
{
	LLVMModuleRef other = read_bitcode(path);

	note_ambiguous(module, other);
	if (LLVMLinkModules2(module, other))
		give_up(path);
}

static LLVMModuleRef read_all(char **path)
{
	LLVMModuleRef module = read_bitcode(*path);

	while (*++path) {
		LLVMMemoryBufferRef buffer = buffer_of(*path);
		size_t size = LLVMGetBufferSize(buffer);

		if (size > SELFMAG && !memcmp(LLVMGetBufferStart(buffer), ELFMAG, SELFMAG))
			add_object((void *)LLVMGetBufferStart(buffer), size, *path);
		else
			join(module, *path);
	}
	return module;
}

/* Clang makes an array of it, and rustc a string of bytes. The functions are not even read. */
static void print_facts(const char *path)
{
	LLVMValueRef facts;
	LLVMModuleRef module;
	const char *bytes = NULL;
	size_t size = 0;
	s64 fact;

	if (LLVMGetBitcodeModuleInContext2(ir_context(), buffer_of(path), &module))
		give_up(path);
	facts = LLVMGetNamedGlobal(module, "__locklab_facts");
	facts = facts ? LLVMGetInitializer(facts) : NULL;
	while (LLVMIsAConstantStruct(facts))
		facts = LLVMGetOperand(facts, 0);
	if (!LLVMIsAConstantDataArray(facts))
		give_up("it says nothing of the lock");
	if (LLVMIsConstantString(facts))
		bytes = LLVMGetAsString(facts, &size);
	for (size_t at = 0; at + sizeof(fact) <= size; at += sizeof(fact))
		printf("%lld ", *(s64 *)memcpy(&fact, bytes + at, sizeof(fact)));
	for (u64 i = 0; !size && i < LLVMGetArrayLength2(LLVMTypeOf(facts)); i++)
		printf("%lld ", LLVMConstIntGetSExtValue(LLVMGetAggregateElement(facts, i)));
	fflush(stdout);
}

int main(int argc, char **argv)
{
	struct lowering l = {};
	LLVMModuleRef module;
	FILE *out;

	LLVMInstallFatalErrorHandler(give_up);
	LLVMContextSetDiagnosticHandler(ir_context(), diagnose, NULL);
	if (argc == 3 && !strcmp(argv[1], "facts")) {
		print_facts(argv[2]);
		_exit(STATUS_OK);
	}
	if (argc >= 5 && is_named(argv[1], "native simulated")) {
		write_runnable(read_all(argv + 4), read_bitcode(argv[3]), *argv[1] == 's', argv[2]);
		_exit(STATUS_OK);
	}
	if (argc < 6)
		fail(STATUS_USAGE, "locklab-lower is for 'locklab' to run");
	module = read_all(argv + 5);
	/* Linux's primitives are macros, so each of its functions is a part of the lock. */
	simplify(module, strcmp(argv[2], "own"), !strcmp(argv[2], "foreign"));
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
