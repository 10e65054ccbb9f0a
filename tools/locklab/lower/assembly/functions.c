// SPDX-License-Identifier: GPL-2.0
/* Functions and variables that are written in assembly, and that other code declares. */
#include <stdlib.h>
#include <string.h>

#include <llvm-c/DebugInfo.h>

#include "lower/assembly/lifter.h"

/* The debugging information of the function at hand. */
struct lines {
	LLVMDIBuilderRef builder;
	LLVMMetadataRef subprogram;
};

static const struct code **object, *own;
static int objects;

void add_object(void *bytes, size_t size, const char *path)
{
	array_append(object, objects, read_code(bytes, size, path));
}

const struct code *outer_code(void)
{
	return own;
}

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
	int room = 0;

	while (m->isa->arguments[room])
		room++;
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
static void lift_function(LLVMValueRef function, const struct code *code, u64 address)
{
	struct lines lines = {};
	struct lifter m = { .leave = leave, .owner = &lines, .has_shadows = true };
	int line;
	const char *path = line_at(code, address, &line);

	LLVMSetSubprogram(function, NULL);
	LLVMSetLinkage(function, LLVMExternalLinkage);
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

static bool define(LLVMModuleRef module, const struct code *code, const struct label_in_code *label)
{
	LLVMValueRef function = LLVMGetNamedFunction(module, label->name);
	LLVMValueRef declared = function ?: LLVMGetNamedGlobal(module, label->name), data;

	if (!label->address || !declared || !LLVMIsDeclaration(declared))
		return false;
	if (function) {
		lift_function(function, code, label->address);
		return true;
	}
	LLVMSetValueName2(declared, "", 0);
	data = pointer_to(module, code, label->address);
	if (data)
		LLVMReplaceAllUsesWith(declared, data);
	else
		LLVMSetValueName2(declared, label->name, strlen(label->name));
	return data;
}

/* Assembly outside a function has no lines. If it is faulty, what it would define is missing. */
bool lift_functions(LLVMModuleRef module)
{
	const char *problem;
	size_t length;
	bool any = false;

	if (LLVMGetModuleInlineAsm(module, &length) && length)
		own = assemble_module(module, &problem);
	if (own)
		array_append(object, objects, own);
	for (bool more = true; more; any |= more) {
		more = false;
		for (int i = 0; i < objects; i++)
			for (int k = 0; k < object[i]->labels; k++)
				if (object[i]->label[k].is_global || object[i] == own)
					more |= define(module, object[i], &object[i]->label[k]);
	}
	return any;
}
