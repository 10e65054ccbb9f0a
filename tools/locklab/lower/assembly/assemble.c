// SPDX-License-Identifier: GPL-2.0
/*
 * A block of inline assembly as machine code. It is compiled as a function of its own, between
 * marks that hand it its inputs and take its outputs in known registers. So what a constraint or a
 * modifier means is left to LLVM, which adds the moves that the block needs.
 */
#include <stdlib.h>
#include <string.h>

#include <llvm-c/TargetMachine.h>

#include "base/intern.h"
#include "lower/assembly/lifter.h"

#define TOO_MANY "an operand is no integer, or there are too many"

struct outcome {
	const struct code *code;
	const char *problem;
};

static void note_problem(LLVMDiagnosticInfoRef diagnostic, void *problem)
{
	char *text = LLVMGetDiagInfoDescription(diagnostic), *mark = strstr(text, "error: ");

	if (LLVMGetDiagInfoSeverity(diagnostic) != LLVMDSError || *(char **)problem)
		return;
	text = mark ? mark + strlen("error: ") : text;
	*(char **)problem = xasprintf("%.*s", (int)strcspn(text, "\n"), text);
}

static LLVMTargetMachineRef machine_of(enum arch arch)
{
	static LLVMTargetMachineRef known[ARCHES];
	LLVMTargetRef target;
	char *problem;

	if (known[arch])
		return known[arch];
	LLVMInitializeAllTargetInfos();
	LLVMInitializeAllTargets();
	LLVMInitializeAllTargetMCs();
	LLVMInitializeAllAsmPrinters();
	LLVMInitializeAllAsmParsers();
	if (LLVMGetTargetFromTriple(arch_triples[arch], &target, &problem))
		fail(STATUS_CANNOT, "this LLVM is built without %s", arch_names[arch]);
	known[arch] = LLVMCreateTargetMachine(target, arch_triples[arch], "", features_of(arch),
					      LLVMCodeGenLevelLess, LLVMRelocPIC,
					      LLVMCodeModelDefault);
	return known[arch];
}

/* A block may use the macros that assembly outside any function has defined. */
static LLVMModuleRef new_module(LLVMModuleRef source, enum arch arch)
{
	LLVMModuleRef module = LLVMModuleCreateWithNameInContext("assembly", ir_context());
	size_t length;
	const char *text = LLVMGetModuleInlineAsm(source, &length);

	LLVMSetTarget(module, arch_triples[arch]);
	LLVMSetModuleDataLayout(module, LLVMCreateTargetDataLayout(machine_of(arch)));
	if (arch == arch_of_triple(LLVMGetTarget(source)))
		LLVMSetModuleInlineAsm2(module, text, length);
	return module;
}

static struct outcome compile(LLVMModuleRef module, enum arch arch)
{
	LLVMDiagnosticHandler usual = LLVMContextGetDiagnosticHandler(ir_context());
	LLVMMemoryBufferRef object;
	char *problem = NULL;

	LLVMContextSetDiagnosticHandler(ir_context(), note_problem, &problem);
	LLVMTargetMachineEmitToMemoryBuffer(machine_of(arch), module, LLVMObjectFile, &problem,
					    &object);
	LLVMContextSetDiagnosticHandler(ir_context(), usual, NULL);
	if (problem)
		return (struct outcome){ .problem = problem };
	return (struct outcome){ read_code((void *)LLVMGetBufferStart(object),
					   LLVMGetBufferSize(object), NULL) };
}

LLVMAttributeRef type_in_memory(LLVMValueRef call, int operand)
{
	unsigned int kind = LLVMGetEnumAttributeKindForName("elementtype", strlen("elementtype"));

	return LLVMGetCallSiteEnumAttribute(call, operand + 1, kind);
}

const char *register_of_call(LLVMValueRef call, const char *intrinsics)
{
	unsigned int length;

	if (!is_named(external_callee(call), intrinsics))
		return "";
	return LLVMGetMDString(LLVMGetOperand(LLVMGetOperand(call, 0), 0), &length);
}

enum handing handing_of(LLVMValueRef call, int operand)
{
	LLVMValueRef value = LLVMGetOperand(call, operand);

	if (is_named(register_of_call(value, "llvm.read_register.*"), STACK_POINTERS))
		return AS_STACK_POINTER;
	if (type_in_memory(call, operand) || !LLVMIsAConstant(value) || LLVMIsUndef(value))
		return IN_REGISTERS;
	return LLVMIsAConstantInt(value) || LLVMIsNull(value) ? AS_CONSTANT : AS_SYMBOL;
}

/* A nop with a label, which gives or takes the first @count of the registers for that. */
static LLVMValueRef build_mark(LLVMBuilderRef builder, const struct isa *isa, const char *label,
			       LLVMValueRef *taken, int count)
{
	char constraints[MAX_CARRIERS * sizeof("={x15},")] = "", *end = constraints;
	char *text = xasprintf("%s: nop", label);
	LLVMTypeRef words[MAX_CARRIERS], type;
	LLVMValueRef mark;

	for (int i = 0; i < count; i++) {
		words[i] = integer_type(64);
		end += sprintf(end, "%s%s{%s}", i ? "," : "", taken ? "" : "=", isa->carriers[i]);
	}
	type = taken ? LLVMFunctionType(integer_type(0), words, count, false) :
		       LLVMFunctionType(LLVMStructTypeInContext(ir_context(), words, count, false),
					NULL, 0, false);
	mark = LLVMGetInlineAsm(type, text, strlen(text), constraints, end - constraints, true,
				false, LLVMInlineAsmDialectATT, false);
	free(text);
	return LLVMBuildCall2(builder, type, mark, taken, taken ? count : 0, "");
}

static LLVMValueRef stand_in(LLVMModuleRef module, LLVMTypeRef type, int operand)
{
	char *name = xasprintf(NAME_OF_OPERAND "%d", operand);
	LLVMValueRef symbol = LLVMAddGlobal(module, integer_type(8), name);

	free(name);
	LLVMSetVisibility(symbol, LLVMHiddenVisibility);
	return LLVMGetTypeKind(type) == LLVMPointerTypeKind ? symbol :
							      LLVMConstPtrToInt(symbol, type);
}

/* A mark cannot give fewer than two as a struct. */
static void build_inputs(LLVMBuilderRef builder, LLVMModuleRef module, LLVMValueRef call,
			 const struct isa *isa, LLVMValueRef *argument)
{
	int count = input_words(call) > 2 ? input_words(call) : 2;
	LLVMValueRef mark = build_mark(builder, isa, LABEL_OF_ENTRY, NULL, count);
	LLVMValueRef word[MAX_CARRIERS], *next = word;

	for (int i = 0; i < count; i++)
		word[i] = LLVMBuildExtractValue(builder, mark, i, "");
	for (int i = 0; i < LLVMGetNumArgOperands(call); i++) {
		LLVMTypeRef type = LLVMTypeOf(LLVMGetOperand(call, i));

		if (handing_of(call, i) == IN_REGISTERS)
			argument[i] = from_words(builder, type, &next);
		else if (handing_of(call, i) == AS_SYMBOL)
			argument[i] = stand_in(module, type, i);
		else if (handing_of(call, i) == AS_STACK_POINTER)
			argument[i] =
				build_call(builder, "llvm.read_register.i64", type,
					   &(LLVMValueRef){
						   LLVMGetOperand(LLVMGetOperand(call, i), 0) },
					   1);
		else
			argument[i] = LLVMGetOperand(call, i);
	}
}

/* LLVM may copy a block, so each label has a number of its own. */
static void build_exit(LLVMBuilderRef builder, const struct isa *isa, LLVMValueRef result, int way)
{
	char *label = xasprintf(LABEL_OF_EXIT "%d.${:uid}", way);
	LLVMValueRef word[MAX_CARRIERS], *end = word;

	to_words(builder, result, false, &end);
	build_mark(builder, isa, label, word, end - word);
	LLVMBuildUnreachable(builder);
	free(label);
}

/* Another machine would not know the registers that a block without operands clobbers. */
static LLVMValueRef copy_of_assembly(LLVMValueRef call, bool is_foreign)
{
	LLVMValueRef assembly = assembly_of(call);
	size_t length, constraints_length;
	const char *text = LLVMGetInlineAsmAsmString(assembly, &length);
	const char *constraints = LLVMGetInlineAsmConstraintString(assembly, &constraints_length);

	return LLVMGetInlineAsm(LLVMGetInlineAsmFunctionType(assembly), text, length, constraints,
				is_foreign ? 0 : constraints_length, true, false,
				is_foreign ? LLVMInlineAsmDialectATT :
					     LLVMGetInlineAsmDialect(assembly),
				false);
}

static LLVMModuleRef wrap(LLVMValueRef call, enum arch arch)
{
	LLVMModuleRef source = module_of(call), module = new_module(source, arch);
	LLVMValueRef function = LLVMAddFunction(module, NAME_OF_BLOCK,
						LLVMFunctionType(integer_type(0), NULL, 0, false));
	LLVMValueRef assembly = copy_of_assembly(call,
						 arch != arch_of_triple(LLVMGetTarget(source)));
	int count = LLVMGetNumArgOperands(call), ways = ways_of(call);
	LLVMBasicBlockRef *way = xcalloc(ways, sizeof(*way));
	LLVMValueRef *argument = xcalloc(count + 1, sizeof(*argument)), copy;
	LLVMTypeRef type = LLVMGetInlineAsmFunctionType(assembly);
	LLVMBuilderRef builder = LLVMCreateBuilderInContext(ir_context());

	add_attribute(function, "nounwind");
	LLVMPositionBuilderAtEnd(builder,
				 LLVMAppendBasicBlockInContext(ir_context(), function, ""));
	build_inputs(builder, module, call, isas[arch], argument);
	for (int i = 0; i < ways; i++)
		way[i] = LLVMAppendBasicBlockInContext(ir_context(), function, "");
	if (LLVMIsACallBrInst(call)) {
		copy = LLVMBuildCallBr(builder, type, assembly, *way, way + 1, ways - 1, argument,
				       count, NULL, 0, "");
	} else {
		copy = LLVMBuildCall2(builder, type, assembly, argument, count, "");
		LLVMBuildBr(builder, *way);
	}
	for (int i = 0; i < count; i++)
		if (type_in_memory(call, i))
			LLVMAddCallSiteAttribute(copy, i + 1, type_in_memory(call, i));
	for (int i = 0; i < ways; i++) {
		LLVMPositionBuilderAtEnd(builder, way[i]);
		build_exit(builder, isas[arch], copy, i);
	}
	LLVMDisposeBuilder(builder);
	free(argument);
	free(way);
	return module;
}

/* Blocks whose functions read alike have the same code. */
const struct code *assemble_block(LLVMValueRef call, enum arch arch, const char **problem)
{
	static struct outcome *outcome;
	static struct intern texts;
	u32 known = texts.count, id;
	LLVMModuleRef module;
	char *text;

	*problem = TOO_MANY;
	if (input_words(call) > MAX_CARRIERS || words_of(LLVMTypeOf(call)) > MAX_CARRIERS)
		return NULL;
	module = wrap(call, arch);
	text = LLVMPrintModuleToString(module);
	id = intern(&texts, text, strlen(text));
	if (id == known)
		array_append(outcome, known, compile(module, arch));
	LLVMDisposeMessage(text);
	LLVMDisposeModule(module);
	*problem = outcome[id].problem;
	return outcome[id].code;
}

const struct code *assemble_module(LLVMModuleRef source, const char **problem)
{
	enum arch arch = arch_of_triple(LLVMGetTarget(source));
	LLVMModuleRef module = new_module(source, arch);
	struct outcome outcome = compile(module, arch);

	LLVMDisposeModule(module);
	*problem = outcome.problem;
	return outcome.code;
}
