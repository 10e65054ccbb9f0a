// SPDX-License-Identifier: GPL-2.0
/* The ways through machine code. Each instruction that they reach becomes a block. */
#include <stdlib.h>
#include <string.h>

#include "lower/assembly/lifter.h"

#define STACK_SIZE 512
/* Room for what a caller would have put above the stack pointer. */
#define ABOVE_STACK 32
#define MAX_CALLS 8

const struct isa *const isas[] = { &x86_isa, &arm64_isa, &riscv_isa };

void begin_lifting(struct lifter *m, const struct code *code, LLVMValueRef function)
{
	LLVMValueRef stack;

	m->code = code;
	m->isa = isas[code->arch];
	m->function = function;
	m->has_shadows &= m->isa->has_dependencies;
	m->sources = constant_of(64, 0);
	m->builder = LLVMCreateBuilderInContext(ir_context());
	LLVMPositionBuilderAtEnd(m->builder,
				 LLVMAppendBasicBlockInContext(ir_context(), function, ""));
	stack = LLVMBuildAlloca(m->builder, LLVMArrayType2(integer_type(8), STACK_SIZE), "");
	LLVMSetAlignment(stack, 16);
	set_tag(stack, TAG_STACK);
	stack = LLVMBuildPtrToInt(m->builder, stack, integer_type(64), "");
	write_register(m, register_of_name(m, m->isa->stack_pointer),
		       with_number(m, LLVMAdd, stack,
				   STACK_SIZE - ABOVE_STACK - 8 * m->isa->pushes_return));
	for (int number = FLAG_SIGN; number < REGISTERS; number++)
		write_register(m, number, constant_of(1, 0));
}

void refuse(struct lifter *m)
{
	m->refusal = m->refusal ?: xasprintf("the instruction '%s'", m->at.text);
}

void build_refusal(LLVMBuilderRef builder, const char *what)
{
	LLVMValueRef text = LLVMBuildGlobalString(builder, what, "");

	build_call(builder, HOOK_REFUSE, integer_type(0), &text, 1);
	LLVMBuildUnreachable(builder);
}

static LLVMBasicBlockRef block_for(struct lifter *m, struct position position)
{
	u32 known = m->positions.count, id = intern(&m->positions, &position, sizeof(position));

	if (id == known)
		array_append(m->block, known,
			     LLVMAppendBasicBlockInContext(ir_context(), m->function, ""));
	return m->block[id];
}

static struct position beside(const struct lifter *m, u64 address)
{
	return (struct position){ address, m->here.caller, m->here.depth };
}

static struct position next_position(const struct lifter *m)
{
	return beside(m, m->at.address + m->at.size);
}

/* 0 for a function that the code lacks. x86 counts from the end of the instruction. */
static u64 target_of(const struct lifter *m, s64 offset, const char **name)
{
	const struct relocation *found = relocation_in(m->code, m->at.address, m->at.size);

	if (!found)
		return m->at.address + offset;
	*name = found->label->name;
	if (!found->label->address)
		return 0;
	return found->label->address + found->addend +
	       (m->code->arch == ARCH_X86_64 ? m->at.address + m->at.size - found->at : 0);
}

static LLVMValueRef function_named(const struct lifter *m, const char *name)
{
	LLVMValueRef found = LLVMGetNamedFunction(LLVMGetGlobalParent(m->function), name);

	if (m->symbols && is_named(name, NAME_OF_OPERAND "*"))
		found = LLVMIsAFunction(m->symbols[atoi(name + strlen(NAME_OF_OPERAND))]);
	return found;
}

/* A function of C gets the registers of the calling convention. */
static void call_out(struct lifter *m, const char *name)
{
	LLVMValueRef callee = function_named(m, name), result;
	LLVMValueRef word[MAX_CARRIERS], argument[MAX_CARRIERS], *next = word;
	int count = callee ? LLVMCountParams(callee) : 0, words = 0, room = 0;
	LLVMTypeRef type = callee ? LLVMGlobalGetValueType(callee) : NULL;

	while (m->isa->arguments[room])
		room++;
	for (int i = 0; i < count; i++)
		words += words_of(LLVMTypeOf(LLVMGetParam(callee, i)));
	if (!callee || words > room || words_of(LLVMGetReturnType(type)) > 2) {
		m->refusal = xasprintf("a call of %s() from assembly, without a simple prototype",
				       name);
		return;
	}
	get_words(m, m->isa->arguments, word, words);
	for (int i = 0; i < count; i++)
		argument[i] = from_words(m->builder, LLVMTypeOf(LLVMGetParam(callee, i)), &next);
	result = LLVMBuildCall2(m->builder, type, callee, argument, count, "");
	next = word;
	to_words(m->builder, result, m->isa->extends_words, &next);
	put_words(m, m->isa->results, word, next - word);
}

/* LLVM drops a branch whose ways meet at once, and the machine does not. */
static void branch(struct lifter *m, LLVMValueRef condition, LLVMBasicBlockRef target)
{
	if (m->has_shadows)
		build_call(m->builder, HOOK_DEPEND, integer_type(0), &m->sources, 1);
	LLVMBuildCondBr(m->builder, carried(m, condition), target, block_for(m, next_position(m)));
}

void jump_if(struct lifter *m, LLVMValueRef condition, s64 offset)
{
	const char *name;
	u64 target = target_of(m, offset, &name);
	LLVMBasicBlockRef block;

	if (m->refusal)
		return;
	block = target ? block_for(m, beside(m, target)) :
			 LLVMAppendBasicBlockInContext(ir_context(), m->function, "");
	if (condition)
		branch(m, condition, block);
	else
		LLVMBuildBr(m->builder, block);
	if (target)
		return;
	LLVMPositionBuilderAtEnd(m->builder, block);
	call_out(m, name);
	return_from_call(m);
}

static void move_stack(struct lifter *m, int bytes)
{
	int number = register_of_name(m, m->isa->stack_pointer);

	if (m->isa->pushes_return)
		write_register(m, number,
			       with_number(m, LLVMAdd, read_register(m, number, 64), bytes));
}

void call_at(struct lifter *m, s64 offset)
{
	const struct position next = next_position(m);
	const char *name;
	u64 target = target_of(m, offset, &name);

	if (m->here.depth == MAX_CALLS)
		m->refusal = "assembly that calls itself";
	if (m->refusal)
		return;
	if (!target) {
		call_out(m, name);
		return;
	}
	move_stack(m, -8);
	block_for(m, next);
	LLVMBuildBr(m->builder,
		    block_for(m,
			      (struct position){ target, intern(&m->positions, &next, sizeof(next)),
						 m->here.depth + 1 }));
}

/* It is taken to go back to its call. */
void return_from_call(struct lifter *m)
{
	if (!m->here.depth && !m->leave)
		refuse(m);
	if (m->refusal)
		return;
	move_stack(m, 8);
	if (m->here.depth)
		LLVMBuildBr(m->builder, m->block[m->here.caller]);
	else
		m->leave(m);
}

static void lift_instruction(struct lifter *m)
{
	const struct instruction_set_entry *entry = m->isa->instructions;

	for (const struct alias *alias = m->isa->aliases; alias->name; alias++)
		if (!strcmp(alias->name, m->at.name) &&
		    (alias->operands < 0 || alias->operands == m->at.operands))
			respell(&m->at, alias->meaning);
	while (entry->names && !is_named(m->at.name, entry->names))
		entry++;
	if (entry->names)
		entry->lift(m, entry->what);
	else
		refuse(m);
}

static void lift_position(struct lifter *m, u32 id)
{
	m->here = *(const struct position *)interned(&m->positions, id);
	m->refusal = NULL;
	take_sources(m);
	LLVMPositionBuilderAtEnd(m->builder, m->block[id]);
	if (m->locate)
		LLVMSetCurrentDebugLocation2(m->builder, m->locate(m, m->here.address));
	if (!decode(&m->at, m->code, m->here.address))
		m->refusal = "bytes in assembly that are no instruction";
	else if (!m->passes_mark || !m->passes_mark(m))
		lift_instruction(m);
	if (LLVMGetBasicBlockTerminator(LLVMGetInsertBlock(m->builder)))
		return;
	if (m->refusal)
		build_refusal(m->builder, m->refusal);
	else
		LLVMBuildBr(m->builder, block_for(m, next_position(m)));
}

void lift_from(struct lifter *m, u64 address)
{
	LLVMBuildBr(m->builder, block_for(m, (struct position){ address }));
	for (u32 id = 0; id < m->positions.count; id++)
		lift_position(m, id);
	for_each_in_block(at, LLVMGetEntryBasicBlock(m->function))
		if (LLVMIsAAllocaInst(at))
			prepare_local(at);
	LLVMDisposeBuilder(m->builder);
	intern_clear(&m->positions);
	intern_clear(&m->operations);
	free(m->block);
}
