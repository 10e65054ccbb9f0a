// SPDX-License-Identifier: GPL-2.0
/* A function: its blocks, the ways between them, and the lives of its local variables. */
#include <stdlib.h>

#include "lower/lowering.h"

static u32 number_of(struct lowering *l, LLVMBasicBlockRef block)
{
	return intern(&l->blocks, &block, sizeof(block));
}

static LLVMValueRef incoming(LLVMValueRef phi, LLVMBasicBlockRef from)
{
	unsigned int i = 0;

	while (LLVMGetIncomingBlock(phi, i) != from)
		i++;
	return LLVMGetIncomingValue(phi, i);
}

/* All values are read before any is written, since one phi can take that of another. */
static void merge_values(struct lowering *l, LLVMBasicBlockRef from, LLVMBasicBlockRef to)
{
	struct move {
		u32 to;
		u32 from;
	} *move = NULL;
	int moves = 0;

	for (LLVMValueRef phi = LLVMGetFirstInstruction(to); LLVMIsAPHINode(phi);
	     phi = LLVMGetNextInstruction(phi)) {
		LLVMValueRef value = incoming(phi, from);
		int count = value == phi ? 0 : leaves_of(l, LLVMTypeOf(phi)).count;

		for (int leaf = 0; leaf < count; leaf++) {
			u32 source = leaf_of(l, value, leaf);

			if (LLVMIsAPHINode(value) && LLVMGetInstructionParent(value) == to)
				source = compute(l, DO_MOVE, MAX_BITS, source, ABSENT);
			array_append(move, moves,
				     (struct move){ register_of(l, phi) + leaf, source });
		}
	}
	for (int i = 0; i < moves; i++)
		emit(l, DO_MERGE, move[i].to, move[i].from, ABSENT, ABSENT);
	free(move);
}

static void go_to_successor(struct lowering *l, int index)
{
	LLVMBasicBlockRef to = LLVMGetSuccessor(l->at, index);
	struct instruction *jump;

	merge_values(l, LLVMGetInstructionParent(l->at), to);
	/* Until all blocks are lowered, the target is the number of one. */
	jump = emit(l, DO_JUMP, ABSENT, NONE3);
	jump->target[0] = number_of(l, to);
	jump->endless = has_tag(l->at, TAG_ENDLESS);
}

/* Otherwise the thread goes on with what is emitted next. */
static void go_if(struct lowering *l, u32 condition, int successor)
{
	u32 branch = l->out.instructions;
	struct instruction *made = emit(l, DO_BRANCH, ABSENT, condition, ABSENT, ABSENT);

	made->target[0] = branch + 1;
	made->leaves = has_tag(l->at, TAG_TRUE_LEAVES) || has_tag(l->at, TAG_FALSE_LEAVES);
	made->asks_anew = has_tag(l->at, TAG_ASKS_ANEW);
	made->what = has_tag(l->at, TAG_FALSE_LEAVES);
	go_to_successor(l, successor);
	l->out.instruction[branch].target[1] = l->out.instructions;
}

static void lower_computed_goto(struct lowering *l)
{
	for (unsigned int i = 0; i < LLVMGetNumSuccessors(l->at); i++) {
		u32 label = number(l, label_of_block(l, LLVMGetSuccessor(l->at, i)));

		go_if(l, compute(l, DO_EQUAL, 64, operand(l, 0), label), i);
	}
	emit_failure(l, ERROR_CRASH, "it jumps to what is no label");
}

static void lower_return(struct lowering *l)
{
	LLVMValueRef value = LLVMGetNumOperands(l->at) ? LLVMGetOperand(l->at, 0) : NULL;
	u32 list = list_of_leaves(l, &value, !!value);

	emit(l, DO_RETURN, ABSENT, NONE3)->list = list;
}

void begin_life(struct lowering *l, LLVMValueRef local)
{
	u32 each = number(l, LLVMABISizeOfType(l->layout, LLVMGetAllocatedType(local)));
	u32 size = compute(l, DO_MULTIPLY, 64, leaf_of(l, LLVMGetOperand(local, 0), 0), each);

	emit(l, DO_BEGIN, ABSENT, leaf_of(l, local, 0), size, ABSENT);
}

/* It stands before the instruction at hand, where nothing will lower it again. */
LLVMValueRef make_local(struct lowering *l, LLVMTypeRef type)
{
	LLVMBuilderRef builder = LLVMCreateBuilderInContext(ir_context());
	LLVMValueRef local;

	LLVMPositionBuilderBefore(builder, l->at);
	local = LLVMBuildAlloca(builder, type, "");
	LLVMDisposeBuilder(builder);
	begin_life(l, local);
	return local;
}

static void lower_local(struct lowering *l)
{
	for_each_use(use, l->at)
		if (is_named(external_callee(LLVMGetUser(use)), "llvm.lifetime.start*"))
			return;
	begin_life(l, l->at);
}

static void refuse_instruction(struct lowering *l)
{
	char *text = LLVMPrintValueToString(l->at), *name = strstr(text, " = "), *what;

	name = name ? name + strlen(" = ") : text + strspn(text, " ");
	what = xasprintf("the instruction '%.*s'", (int)strcspn(name, " "), name);
	not_understood(l, what);
	free(what);
	LLVMDisposeMessage(text);
}

static void lower_instruction(struct lowering *l)
{
	switch (LLVMGetInstructionOpcode(l->at)) {
	case LLVMPHI:
		break;
	case LLVMAlloca:
		lower_local(l);
		break;
	case LLVMBr:
		if (LLVMIsConditional(l->at))
			go_if(l, leaf_of(l, LLVMGetCondition(l->at), 0), 0);
		go_to_successor(l, LLVMIsConditional(l->at));
		break;
	case LLVMIndirectBr:
		lower_computed_goto(l);
		break;
	case LLVMRet:
		lower_return(l);
		break;
	case LLVMUnreachable:
		emit_failure(l, ERROR_CRASH, "it comes to code that must not be reached");
		break;
	case LLVMCall:
		lower_call(l);
		break;
	case LLVMCallBr:
		lower_call(l);
		go_to_successor(l, 0);
		break;
	default:
		if (!lower_access(l) && !lower_arithmetic(l))
			refuse_instruction(l);
	}
}

/* What is not understood counts only if a thread gets there. */
static void lower_or_refuse(struct lowering *l, LLVMValueRef instruction)
{
	u32 first = l->out.instructions;

	l->at = instruction;
	l->origin = origin_of(l, instruction, NULL, 0);
	lower_instruction(l);
	if (!l->problem)
		return;
	l->out.instructions = first;
	emit_failure(l, ERROR_UNKNOWN_IR, l->problem);
	free(l->problem);
	l->problem = NULL;
}

void lower_routine(struct lowering *l, LLVMValueRef function, u32 number)
{
	struct routine routine = { l->out.routine[number].name, l->out.instructions };
	u32 *start;

	if (LLVMIsDeclaration(function))
		return;
	l->registers = 0;
	for (LLVMValueRef at = LLVMGetFirstParam(function); at; at = LLVMGetNextParam(at))
		register_of(l, at);
	/* A variadic function gets the address of its further arguments. */
	l->further_arguments = l->registers;
	l->registers += LLVMIsFunctionVarArg(LLVMGlobalGetValueType(function));
	routine.parameters = l->registers;
	start = xcalloc(LLVMCountBasicBlocks(function), sizeof(*start));
	for_each_block(block, function) {
		start[number_of(l, block)] = l->out.instructions;
		for_each_in_block(instruction, block)
			lower_or_refuse(l, instruction);
	}
	for (u32 i = routine.first; i < l->out.instructions; i++)
		if (l->out.instruction[i].opcode == DO_JUMP)
			l->out.instruction[i].target[0] = start[l->out.instruction[i].target[0]];
	routine.length = l->out.instructions - routine.first;
	routine.registers = l->registers;
	l->out.routine[number] = routine;
	intern_clear(&l->values);
	intern_clear(&l->blocks);
	free(start);
}
