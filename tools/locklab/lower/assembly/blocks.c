// SPDX-License-Identifier: GPL-2.0
/* Blocks of inline assembly. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "lower/assembly/lifter.h"

static const char *text_of(LLVMValueRef assembly)
{
	size_t length;

	return LLVMGetInlineAsmAsmString(assembly, &length);
}

static bool has_instructions(LLVMValueRef instruction)
{
	const char *text = assembly_of(instruction) ? text_of(assembly_of(instruction)) : "";

	return text[strspn(text, " \t\n")];
}

/* It takes the block's operands, and gives its outputs with the number of the way out. */
static LLVMValueRef declare_function(LLVMValueRef call)
{
	int count = LLVMGetNumArgOperands(call);
	LLVMTypeRef *parameter = xcalloc(count + 1, sizeof(*parameter));
	LLVMTypeRef result[] = { integer_type(32), LLVMTypeOf(call) };
	LLVMValueRef function;

	for (int i = 0; i < count; i++)
		parameter[i] = LLVMTypeOf(LLVMGetOperand(call, i));
	*result = LLVMStructTypeInContext(ir_context(), result, 1 + (result[1] != integer_type(0)),
					  false);
	function = LLVMAddFunction(module_of(call), "assembly",
				   LLVMFunctionType(*result, parameter, count, false));
	LLVMSetLinkage(function, LLVMInternalLinkage);
	add_attribute(function, "null_pointer_is_valid");
	free(parameter);
	return function;
}

static void take_inputs(struct lifter *m, LLVMValueRef call)
{
	LLVMValueRef word[MAX_CARRIERS], *next = word;

	for (int i = 0; i < LLVMGetNumArgOperands(call); i++) {
		LLVMValueRef input = LLVMGetParam(m->function, i);

		if (handing_of(call, i) == IN_REGISTERS)
			to_words(m->builder, input,
				 m->isa->extends_words && LLVMTypeOf(input) == integer_type(32),
				 &next);
	}
	put_words(m, m->isa->carriers, word, next - word);
}

static void give_outputs(struct lifter *m, LLVMValueRef call, int way)
{
	LLVMValueRef word[1 + MAX_CARRIERS] = { constant_of(64, way) }, *next = word;

	get_words(m, m->isa->carriers, word + 1, words_of(LLVMTypeOf(call)));
	LLVMBuildRet(m->builder,
		     from_words(m->builder, LLVMGetReturnType(LLVMGlobalGetValueType(m->function)),
				&next));
}

static bool passes_mark(struct lifter *m)
{
	const struct label_in_code *mark = label_at(m->code, m->at.address,
						    LABEL_OF_ENTRY " " LABEL_OF_EXIT "*");

	if (!mark)
		return false;
	if (clobbers_memory(assembly_of(m->owner)))
		build_compiler_barrier(m->builder);
	if (!strcmp(mark->name, LABEL_OF_ENTRY))
		take_inputs(m, m->owner);
	else
		give_outputs(m, m->owner, atoi(mark->name + strlen(LABEL_OF_EXIT)));
	return true;
}

/* A fence or a pause that needs no operands is taken for that of whichever machine has it. */
static const struct code *code_of(LLVMValueRef call, const char **problem)
{
	enum arch own = arch_of_triple(LLVMGetTarget(module_of(call)));
	const struct code *code = assemble_block(call, own, problem);
	bool is_bare = LLVMGetNumOperands(call) == 1 && LLVMTypeOf(call) == integer_type(0);
	const char *ignored;

	for (enum arch other = 0; other < ARCHES && !code && is_bare; other++)
		code = assemble_block(call, other, &ignored);
	return code;
}

static void refuse_block(LLVMValueRef function, LLVMValueRef call, const char *problem)
{
	LLVMBuilderRef builder = LLVMCreateBuilderInContext(ir_context());
	struct instruction_effect written;
	char *text;

	read_effect(&written, call);
	text = xasprintf("the inline assembly '%s' (for %s: %s; --arch names another machine)",
			 written.text, arch_names[arch_of_triple(LLVMGetTarget(module_of(call)))],
			 problem);
	LLVMPositionBuilderAtEnd(builder,
				 LLVMAppendBasicBlockInContext(ir_context(), function, ""));
	build_refusal(builder, text);
	LLVMDisposeBuilder(builder);
	free(text);
}

static void replace_block(LLVMValueRef call, LLVMValueRef function, LLVMValueRef *argument)
{
	LLVMBuilderRef builder = builder_before(call);
	LLVMValueRef result = LLVMBuildCall2(builder, LLVMGlobalGetValueType(function), function,
					     argument, LLVMGetNumArgOperands(call), "");

	if (!clobbers_memory(assembly_of(call)))
		set_tag(result, TAG_UNCLOBBERED);
	if (LLVMTypeOf(call) != integer_type(0))
		LLVMReplaceAllUsesWith(call, LLVMBuildExtractValue(builder, result, 1, ""));
	if (LLVMIsACallBrInst(call)) {
		result = LLVMBuildSwitch(builder, LLVMBuildExtractValue(builder, result, 0, ""),
					 LLVMGetSuccessor(call, 0), ways_of(call));
		for (int way = 1; way < ways_of(call); way++)
			LLVMAddCase(result, constant_of(32, way), LLVMGetSuccessor(call, way));
	}
	erase(call);
}

static void lift_block(LLVMValueRef call, bool dependencies)
{
	LLVMValueRef *argument = xcalloc(LLVMGetNumArgOperands(call) + 1, sizeof(*argument));
	struct lifter m = { .passes_mark = passes_mark,
			    .owner = call,
			    .symbols = argument,
			    .has_shadows = dependencies,
			    .unfenced = open_sides_of(call) };
	LLVMValueRef function = declare_function(call);
	const char *problem;
	const struct code *code = code_of(call, &problem);

	for (int i = 0; i < LLVMGetNumArgOperands(call); i++)
		argument[i] = LLVMGetOperand(call, i);
	if (code) {
		begin_lifting(&m, code, function);
		lift_from(&m, find_label(code, NAME_OF_BLOCK)->address);
	} else {
		refuse_block(function, call, problem);
	}
	replace_block(call, function, argument);
	free(argument);
}

static bool has_blocks(LLVMModuleRef module)
{
	bool found = false;

	for_each_function(function, module)
		for_each_instruction(at, function)
			found |= has_instructions(at);
	return found;
}

/* The passes find the constants, and drop the blocks that are for other sizes. */
void lift_blocks(LLVMModuleRef module, bool dependencies)
{
	spell_out_intrinsics(module);
	if (!has_blocks(module))
		return;
	run_passes(module, "function(sccp,lower-constant-intrinsics,instsimplify," TIDY ")");
	for_each_function(function, module)
		for_each_instruction(at, function)
			tag_open_access(at);
	for_each_function(function, module)
		for_each_instruction(at, function)
			if (has_instructions(at))
				lift_block(at, dependencies);
	inline_all(module);
	tidy_lifted(module);
}

static bool is_part_of_name(char c)
{
	return isalnum(c) || c == '_';
}

static void gather_words(struct intern *words, const char *text)
{
	for (size_t length; *text; text += length ?: 1) {
		for (length = 0; is_part_of_name(text[length]);)
			length++;
		if (length)
			intern(words, text, length);
	}
}

bool is_named_in_assembly(LLVMValueRef global)
{
	const char *name = name_of_value(global);
	static struct intern words;

	if (!words.count) {
		size_t length;

		intern(&words, "", 0);
		gather_words(&words, LLVMGetModuleInlineAsm(LLVMGetGlobalParent(global), &length));
		for_each_function(function, LLVMGetGlobalParent(global))
			for_each_instruction(at, function)
				if (assembly_of(at))
					gather_words(&words, text_of(assembly_of(at)));
	}
	return *name && intern_find(&words, name, strlen(name)) >= 0;
}
