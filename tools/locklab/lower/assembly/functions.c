// SPDX-License-Identifier: GPL-2.0
/* A function that is written in assembly, and that other code declares. */
#include <stdlib.h>
#include <string.h>

#include <llvm-c/DebugInfo.h>

#include "lower/assembly/lifter.h"

/* The debugging information of the function at hand. */
struct lines {
	LLVMDIBuilderRef builder;
	LLVMMetadataRef subprogram;
};

static LLVMMetadataRef file_named(const struct lines *lines, const char *path)
{
	return LLVMDIBuilderCreateFile(lines->builder, path, strlen(path), ".", 1);
}

static LLVMMetadataRef locate(struct lifter *m, u64 address)
{
	const struct lines *lines = m->owner;
	LLVMMetadataRef scope = lines->subprogram;
	int line = 0;
	const char *path = line_at(m->code, address, &line);

	if (path)
		scope = LLVMDIBuilderCreateLexicalBlockFile(lines->builder, scope,
							    file_named(lines, path), 0);
	return LLVMDIBuilderCreateDebugLocation(ir_context(), line, 0, scope, NULL);
}

static void describe(struct lines *lines, LLVMValueRef function, const char *path, int line)
{
	const char *name = name_of_value(function);
	LLVMMetadataRef file;

	lines->builder = LLVMCreateDIBuilder(LLVMGetGlobalParent(function));
	file = file_named(lines, path);
	LLVMDIBuilderCreateCompileUnit(lines->builder, LLVMDWARFSourceLanguageC, file, "", 0, true,
				       "", 0, 0, "", 0, LLVMDWARFEmissionLineTablesOnly, 0, false,
				       false, "", 0, "", 0);
	lines->subprogram =
		LLVMDIBuilderCreateFunction(lines->builder, file, name, strlen(name), "", 0, file,
					    line,
					    LLVMDIBuilderCreateSubroutineType(lines->builder, file,
									      NULL, 0,
									      LLVMDIFlagZero),
					    false, true, line, LLVMDIFlagZero, true);
	LLVMSetSubprogram(function, lines->subprogram);
}

static LLVMTypeRef result_of(LLVMValueRef function)
{
	return LLVMGetReturnType(LLVMGlobalGetValueType(function));
}

static void leave(struct lifter *m)
{
	LLVMTypeRef type = result_of(m->function);
	LLVMValueRef word[2], *next = word;

	get_words(m, m->isa->results, word, words_of(type));
	build_compiler_barrier(m->builder);
	if (words_of(type))
		LLVMBuildRet(m->builder, from_words(m->builder, type, &next));
	else
		LLVMBuildRetVoid(m->builder);
}

static void take_arguments(struct lifter *m)
{
	unsigned int signext = LLVMGetEnumAttributeKindForName("signext", strlen("signext"));
	LLVMValueRef word[MAX_CARRIERS], *next = word;
	int room = argument_registers(m->isa);

	for (int i = 0; i < LLVMCountParams(m->function); i++) {
		LLVMValueRef argument = LLVMGetParam(m->function, i);

		room -= words_of(LLVMTypeOf(argument));
		if (room >= 0)
			to_words(m->builder, argument,
				 LLVMGetEnumAttributeAtIndex(m->function, i + 1, signext), &next);
	}
	if (room < 0 || words_of(result_of(m->function)) > 2 ||
	    LLVMIsFunctionVarArg(LLVMGlobalGetValueType(m->function)))
		fail(STATUS_CANNOT,
		     "%s() is in assembly, and so needs a prototype whose values fit the integer registers",
		     name_of_value(m->function));
	put_words(m, m->isa->arguments, word, next - word);
}

/* To the compiler, a call of it is a barrier. */
void lift_function(LLVMValueRef function, const struct code *code, u64 address)
{
	struct lines lines = {};
	struct lifter m = { .leave = leave, .owner = &lines, .has_shadows = true };
	int line;
	const char *path = line_at(code, address, &line);

	if (path) {
		describe(&lines, function, path, line);
		m.locate = locate;
	}
	begin_lifting(&m, code, function);
	take_arguments(&m);
	build_compiler_barrier(m.builder);
	lift_from(&m, address);
	if (path) {
		LLVMDIBuilderFinalize(lines.builder);
		LLVMDisposeDIBuilder(lines.builder);
	}
}
