// SPDX-License-Identifier: GPL-2.0
/* The ways through machine code. Each instruction that they reach becomes a block. */
#include <stdlib.h>
#include <string.h>

#include "lower/assembly/lifter.h"

/* Room for what a caller would have put above the stack pointer. */
#define ABOVE_STACK 32
#define MAX_CALLS 8

const struct isa *const isas[] = { &x86_isa, &arm64_isa, &riscv_isa };

/* Gives the stack pointer from before. */
static LLVMValueRef move_stack(struct lifter *m, int bytes)
{
	int number = register_of_name(m, m->isa->stack_pointer);
	LLVMValueRef before = read_register(m, number, 64);

	write_register(m, number, with_number(m, LLVMAdd, before, bytes));
	return before;
}

/* Code has no addresses here, so this is a number that points nowhere. */
static LLVMValueRef return_address(u64 address)
{
	return constant_of(64, ~address);
}

static void link_to(struct lifter *m, u64 address)
{
	if (m->isa->link)
		write_register(m, register_of_name(m, m->isa->link), return_address(address));
	else
		store_to(m, with_number(m, LLVMSub, move_stack(m, -8), 8), return_address(address),
			 (struct machine_operation){ "call" });
}

void begin_lifting(struct lifter *m, const struct code *code, LLVMValueRef function)
{
	LLVMValueRef stack;

	m->first = code;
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
		       with_number(m, LLVMAdd, stack, STACK_SIZE - ABOVE_STACK));
	if (m->leave)
		link_to(m, 0);
	for (int number = FLAG_SIGN; number < REGISTERS; number++)
		write_register(m, number, constant_of(1, 0));
}

void refuse(struct lifter *m)
{
	m->refusal = m->refusal ?: xasprintf("the instruction '%s'", m->at.text);
}

/* It comes first, since what the instruction has done so far may be nonsense. */
void build_refusal(LLVMBuilderRef builder, const char *what)
{
	LLVMValueRef text = LLVMBuildGlobalString(builder, what, "");
	LLVMBasicBlockRef block = LLVMGetInsertBlock(builder);

	LLVMBuildUnreachable(builder);
	LLVMPositionBuilder(builder, block, LLVMGetFirstInstruction(block));
	build_call(builder, HOOK_REFUSE, integer_type(0), &text, 1);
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
	return (struct position){ m->code, address, m->here.caller, m->here.depth };
}

static struct position next_position(const struct lifter *m)
{
	return beside(m, m->at.address + m->at.size);
}

/*
 * Its address is 0 for a function that is not in assembly. x86 counts from the end of the
 * instruction.
 */
static struct position target_of(const struct lifter *m, s64 offset, const char **name)
{
	const struct relocation *found = relocation_in(m->code, m->at.address, m->at.size);
	struct position target = beside(m, m->at.address + offset);
	struct definition at;

	if (!found)
		return target;
	*name = found->label->name;
	at = (struct definition){ m->code, found->label };
	if (!found->label->address || found->label->is_weak)
		at = definition_of(LLVMGetGlobalParent(m->function), *name);
	target.code = at.code;
	target.address = at.label ? at.label->address : 0;
	if (target.address && m->code->arch == ARCH_X86_64)
		target.address += m->at.address + m->at.size - found->at;
	target.address += target.address ? found->addend : 0;
	return target;
}

/* Clang drops a prototype that C does not use, and then each register may be an argument. */
static LLVMValueRef function_named(const struct lifter *m, const char *name)
{
	LLVMModuleRef module = LLVMGetGlobalParent(m->function);
	LLVMTypeRef word[MAX_CARRIERS];

	if (m->symbols && is_named(name, NAME_OF_OPERAND "*"))
		return LLVMIsAFunction(m->symbols[atoi(name + strlen(NAME_OF_OPERAND))]);
	expect_one_meaning(name);
	if (function_in(module, name) || LLVMGetNamedGlobal(module, name))
		return function_in(module, name);
	for (int i = 0; i < argument_registers(m->isa); i++)
		word[i] = integer_type(64);
	return LLVMAddFunction(module, name,
			       LLVMFunctionType(*word, word, argument_registers(m->isa), false));
}

/* A function of C gets the registers of the calling convention. */
static void call_out(struct lifter *m, const char *name)
{
	LLVMValueRef callee = function_named(m, name), result;
	LLVMValueRef word[MAX_CARRIERS], argument[MAX_CARRIERS], *next = word;
	int count = callee ? LLVMCountParams(callee) : 0, words = 0;
	LLVMTypeRef type = callee ? LLVMGlobalGetValueType(callee) : NULL;

	for (int i = 0; i < count; i++)
		words += words_of(LLVMTypeOf(LLVMGetParam(callee, i)));
	if (!callee || words > argument_registers(m->isa) ||
	    words_of(LLVMGetReturnType(type)) > 2) {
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
	struct position target = target_of(m, offset, &name);
	LLVMBasicBlockRef block;

	if (m->refusal)
		return;
	block = target.address ? block_for(m, target) :
				 LLVMAppendBasicBlockInContext(ir_context(), m->function, "");
	if (condition)
		branch(m, condition, block);
	else
		LLVMBuildBr(m->builder, block);
	if (target.address)
		return;
	LLVMPositionBuilderAtEnd(m->builder, block);
	call_out(m, name);
	return_from_call(m, m->isa->link);
}

void call_at(struct lifter *m, s64 offset)
{
	const struct position next = next_position(m);
	const char *name;
	struct position target = target_of(m, offset, &name);

	if (m->here.depth == MAX_CALLS)
		m->refusal = "assembly that calls itself";
	if (m->refusal)
		return;
	if (target.address || m->isa->link)
		link_to(m, next.address);
	if (!target.address) {
		call_out(m, name);
		return;
	}
	block_for(m, next);
	target.caller = intern(&m->positions, &next, sizeof(next));
	target.depth++;
	LLVMBuildBr(m->builder, block_for(m, target));
}

/* A return to anywhere but its call is an indirect jump. */
static void expect_return_to(struct lifter *m, const char *link, u64 address)
{
	LLVMBasicBlockRef back = LLVMAppendBasicBlockInContext(ir_context(), m->function, "");
	LLVMBasicBlockRef astray = LLVMAppendBasicBlockInContext(ir_context(), m->function, "");
	LLVMValueRef found = link ? read_register(m, register_of_name(m, link), 64) :
				    load_from(m, move_stack(m, 8), 64,
					      (struct machine_operation){});
	char *what = xasprintf("a '%s' that does not go back to its call", m->at.text);

	LLVMBuildCondBr(m->builder, relation(m, LLVMIntEQ, found, return_address(address)), back,
			astray);
	LLVMPositionBuilderAtEnd(m->builder, astray);
	build_refusal(m->builder, what);
	LLVMPositionBuilderAtEnd(m->builder, back);
	free(what);
}

void return_from_call(struct lifter *m, const char *link)
{
	const struct position *caller = interned(&m->positions, m->here.caller);

	if (!m->here.depth && !m->leave)
		refuse(m);
	if (!m->refusal)
		expect_return_to(m, link, m->here.depth ? caller->address : 0);
	if (m->refusal)
		return;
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
	if (entry->names && (!m->at.is_locked || is_named(m->at.name, m->isa->lockable)))
		entry->lift(m, entry->what);
	else
		refuse(m);
}

static void lift_position(struct lifter *m, u32 id)
{
	m->here = *(const struct position *)interned(&m->positions, id);
	m->code = m->here.code;
	m->refusal = NULL;
	take_sources(m);
	LLVMPositionBuilderAtEnd(m->builder, m->block[id]);
	if (m->locate)
		LLVMSetCurrentDebugLocation2(m->builder, m->locate(m, m->here.address));
	m->has_stepped = false;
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
	LLVMBuildBr(m->builder, block_for(m, (struct position){ m->code, address }));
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
