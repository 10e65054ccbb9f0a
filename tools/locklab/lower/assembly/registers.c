// SPDX-License-Identifier: GPL-2.0
/* Registers, and their shadows. */
#include "lower/assembly/lifter.h"

int register_of_name(struct lifter *m, const char *name)
{
	int number = m->isa->register_named(name);

	if (number == NO_REGISTER)
		refuse(m);
	return number == NO_REGISTER ? 0 : number;
}

/* Without a @first value, it starts as unwritten. */
static LLVMValueRef new_variable(struct lifter *m, int bits, LLVMValueRef first)
{
	LLVMValueRef stack = LLVMGetFirstInstruction(LLVMGetEntryBasicBlock(m->function));
	LLVMValueRef variable = LLVMBuildAlloca(builder_before(stack), integer_type(bits), "");

	while (LLVMIsAAllocaInst(stack))
		stack = LLVMGetNextInstruction(stack);
	if (first)
		LLVMBuildStore(builder_before(stack), first, variable);
	return variable;
}

static int bits_in(int number)
{
	return number < FLAG_SIGN ? 64 : 1;
}

static void declare(struct lifter *m, int number)
{
	m->variable[number] = m->variable[number] ?: new_variable(m, bits_in(number), NULL);
	if (m->has_shadows)
		m->shadow[number] = m->shadow[number] ?: new_variable(m, 64, constant_of(64, 0));
}

static void add_source(struct lifter *m, LLVMValueRef shadow)
{
	m->sources = LLVMIsNull(m->sources) ? shadow : binary(m, LLVMOr, m->sources, shadow);
}

LLVMValueRef read_register(struct lifter *m, int number, int bits)
{
	declare(m, number);
	if (m->has_shadows)
		add_source(m, LLVMBuildLoad2(m->builder, integer_type(64), m->shadow[number], ""));
	return resized(m,
		       LLVMBuildLoad2(m->builder, integer_type(bits_in(number)),
				      m->variable[number], ""),
		       bits);
}

void write_register(struct lifter *m, int number, LLVMValueRef value)
{
	declare(m, number);
	LLVMBuildStore(m->builder, resized(m, value, bits_in(number)), m->variable[number]);
	if (m->has_shadows)
		LLVMBuildStore(m->builder, m->sources, m->shadow[number]);
}

LLVMValueRef take_sources(struct lifter *m)
{
	LLVMValueRef sources = m->sources;

	m->sources = constant_of(64, 0);
	return sources;
}

/* LLVM may drop it, but must not move it to where it knows more of the value. */
static LLVMValueRef carry(struct lifter *m, const char *hook, LLVMValueRef value,
			  LLVMValueRef shadow)
{
	LLVMValueRef argument[] = { resized(m, value, 64), resized(m, shadow, 64) }, call;

	call = build_call(m->builder, hook, integer_type(64), argument, 2);
	add_attribute(LLVMGetCalledValue(call), "memory");
	add_attribute(LLVMGetCalledValue(call), "nounwind");
	add_attribute(LLVMGetCalledValue(call), "willreturn");
	add_attribute(LLVMGetCalledValue(call), "convergent");
	return resized(m, call, width_of(value));
}

LLVMValueRef take_as_choice(struct lifter *m)
{
	LLVMValueRef sources = take_sources(m);

	return m->has_shadows ? carry(m, HOOK_PICK, m->sources, sources) : sources;
}

LLVMValueRef carried(struct lifter *m, LLVMValueRef value)
{
	LLVMValueRef sources = take_sources(m);

	return m->has_shadows ? carry(m, HOOK_CARRY, value, sources) : value;
}

LLVMValueRef traced(struct lifter *m, LLVMValueRef value)
{
	if (m->has_shadows)
		add_source(m, carry(m, HOOK_CARRY, constant_of(64, 0), value));
	return value;
}

void put_words(struct lifter *m, const char *const *names, const LLVMValueRef *word, int count)
{
	for (int i = 0; i < count; i++) {
		take_sources(m);
		write_register(m, register_of_name(m, names[i]), traced(m, word[i]));
	}
	take_sources(m);
}

void get_words(struct lifter *m, const char *const *names, LLVMValueRef *word, int count)
{
	take_sources(m);
	for (int i = 0; i < count; i++)
		word[i] = carried(m, read_register(m, register_of_name(m, names[i]), 64));
}
