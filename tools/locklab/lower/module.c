// SPDX-License-Identifier: GPL-2.0
/* The functions and variables that the descriptor and the constructors lead to. */
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>
#include <linux/log2.h>

#include "lower/lowering.h"

#define PER_CPU_SECTION ".data..locklab_per_cpu"
#define MAX_VARIABLE_SIZE (256 << 20)
/* The heap and the lock that this one is built on need some too. */
#define MAX_VARIABLES (MAX_SEGMENTS / 4)

u32 text_for(struct lowering *l, const char *text)
{
	u32 known = l->texts.count, id = intern(&l->texts, text, strlen(text));

	if (id < known)
		return l->text_at[id];
	array_append(l->text_at, known, l->out.texts);
	do
		array_append(l->out.text, l->out.texts, *text);
	while (*text++);
	return l->text_at[id];
}

u32 routine_for(struct lowering *l, LLVMValueRef function)
{
	u32 id = intern(&l->routines, &function, sizeof(function));
	const char *name = name_of_value(function);

	/* That byte says that the name was given with asm(). */
	if (id == l->out.routines)
		array_append(l->out.routine, l->out.routines,
			     (struct routine){ text_for(l, name + (*name == '\1')) });
	return id;
}

static enum storage_class class_of(LLVMValueRef variable)
{
	if (LLVMIsAAllocaInst(variable))
		return CLASS_LOCAL;
	if (LLVMIsDeclaration(variable))
		return CLASS_UNDEFINED;
	if (LLVMIsThreadLocal(variable))
		return CLASS_THREAD_LOCAL;
	if (!strcmp(LLVMGetSection(variable) ?: "", PER_CPU_SECTION))
		return CLASS_PER_CPU;
	return LLVMIsGlobalConstant(variable) ? CLASS_CONSTANT : CLASS_GLOBAL;
}

static u64 size_of(const struct lowering *l, LLVMValueRef variable)
{
	LLVMValueRef count;

	if (!LLVMIsAAllocaInst(variable))
		return LLVMIsDeclaration(variable) ?
			       0 :
			       LLVMABISizeOfType(l->layout, LLVMGlobalGetValueType(variable));
	count = LLVMIsAConstantInt(LLVMGetOperand(variable, 0));
	if (!count)
		return DYNAMIC_SIZE;
	return LLVMConstIntGetZExtValue(count) *
	       LLVMABISizeOfType(l->layout, LLVMGetAllocatedType(variable));
}

u32 variable_for(struct lowering *l, LLVMValueRef variable)
{
	u32 id = intern(&l->variables, &variable, sizeof(variable));
	enum storage_class class = class_of(variable);
	const char *name = name_of_value(variable);
	u64 size = size_of(l, variable);
	/* Compilers align a variable to its size, and an atomic on a small struct counts on it. */
	u32 alignment = max_t(u32, LLVMGetAlignment(variable),
			      1U << ilog2(clamp_t(u64, size, 1, 16)));

	if (id < l->out.variables)
		return id;
	if (id == MAX_VARIABLES)
		fail(STATUS_CANNOT, "the checker takes at most %d variables; check a smaller part",
		     MAX_VARIABLES);
	if (size + alignment > (class <= CLASS_GLOBAL ? MAX_VARIABLE_SIZE : 1 << (COPY_SHIFT - 2)))
		fail(STATUS_CANNOT, "%s has %llu bytes, too many for the checker; make it smaller",
		     *name ? name : "a local variable", size);
	array_append(l->out.variable, l->out.variables,
		     (struct symbol){ text_for(l, name), class, size, alignment, ABSENT });
	return id;
}

static void lower_variable(struct lowering *l, LLVMValueRef variable, u32 number)
{
	u32 size = l->out.variable[number].size;
	u8 *bytes;

	if (!LLVMIsAGlobalVariable(variable) || LLVMIsDeclaration(variable) ||
	    LLVMIsNull(LLVMGetInitializer(variable)))
		return;
	bytes = xcalloc(size + sizeof(u128), 1);
	write_constant(l, LLVMGetInitializer(variable), bytes);
	if (l->problem)
		fail(STATUS_CANNOT,
		     "the first value of %s has %s, which the checker cannot read; use 'locklab run'",
		     name_of_value(variable), l->problem);
	l->out.variable[number].data = l->out.bytes;
	for (u32 i = 0; i < size; i++)
		array_append(l->out.byte, l->out.bytes, bytes[i]);
	free(bytes);
}

/* Each entry of @list has a priority and a function. Those of one priority keep their order. */
static void add_constructors(struct lowering *l, LLVMValueRef list)
{
	int count = LLVMIsAConstantArray(list) ? LLVMGetNumOperands(list) : 0;
	u64 done = 0;

	for (int round = 0; round < count; round++) {
		u64 next = ~0ULL;

		for (int i = 0; i < count; i++) {
			u64 rank = 1 + i + (evaluate(l, LLVMGetOperand(list, i), 0).bits << 32);

			next = rank > done ? min(next, rank) : next;
		}
		done = next;
		array_append(l->out.constructor, l->out.constructors,
			     evaluate(l, LLVMGetOperand(list, (u32)done - 1), 1).bits);
	}
}

static LLVMValueRef value_at(const struct intern *table, u32 id)
{
	return *(const LLVMValueRef *)interned(table, id);
}

void lower_module(struct lowering *l, LLVMModuleRef module)
{
	LLVMValueRef descriptor = LLVMGetNamedGlobal(module, DESCRIPTOR);
	LLVMValueRef constructors = LLVMGetNamedGlobal(module, CONSTRUCTORS);
	u32 routines = 0, variables = 0;

	l->layout = LLVMGetModuleDataLayout(module);
	l->out.arch = arch_of_triple(LLVMGetTarget(module));
	text_for(l, "");
	if (!descriptor || LLVMIsDeclaration(descriptor))
		return;
	variable_for(l, descriptor);
	if (constructors)
		add_constructors(l, LLVMGetInitializer(constructors));
	while (routines < l->out.routines || variables < l->out.variables) {
		for (; variables < l->out.variables; variables++)
			lower_variable(l, value_at(&l->variables, variables), variables);
		for (; routines < l->out.routines; routines++)
			lower_routine(l, value_at(&l->routines, routines), routines);
	}
}
