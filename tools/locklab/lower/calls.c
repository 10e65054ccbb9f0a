// SPDX-License-Identifier: GPL-2.0
/* Calls: of functions, of intrinsics, and of inline assembly. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "lower/lowering.h"

#define CHECK_OF_DIVISOR 3

#define NO_EFFECT                                                                        \
	"dbg.* assume sideeffect donothing experimental.noalias.scope.decl invariant.* " \
	"stacksave* stackrestore* fake.use var.annotation*"

static enum passing passing_of(LLVMValueRef value)
{
	LLVMTypeKind kind = LLVMGetTypeKind(LLVMTypeOf(value));

	if (kind == LLVMPointerTypeKind)
		return AS_POINTER;
	return kind == LLVMDoubleTypeKind || kind == LLVMFloatTypeKind ? AS_REAL : AS_INTEGER;
}

/* With @more, one further operand. */
static u32 make_list(struct lowering *l, const LLVMValueRef *values, int count, u32 more)
{
	struct {
		u32 operand;
		u32 passing;
	} *item = NULL;
	u32 items = 0, list;

	for (int i = 0; i < count; i++)
		for (int leaf = 0; leaf < leaves_of(l, LLVMTypeOf(values[i])).count; leaf++)
			array_append(item, items,
				     (typeof(*item)){ leaf_of(l, values[i], leaf),
						      passing_of(values[i]) });
	if (more != ABSENT)
		array_append(item, items, (typeof(*item)){ more, AS_POINTER });
	list = l->out.lists;
	array_append(l->out.list, l->out.lists, items);
	for (u32 i = 0; i < 2 * items; i++)
		array_append(l->out.list, l->out.lists,
			     i < items ? item[i].operand : item[i - items].passing);
	free(item);
	return list;
}

u32 list_of_leaves(struct lowering *l, const LLVMValueRef *values, int count)
{
	return make_list(l, values, count, ABSENT);
}

/* The callee gets a copy of a struct that is passed by value. */
static LLVMValueRef argument_at(struct lowering *l, int index)
{
	unsigned int byval = LLVMGetEnumAttributeKindForName("byval", strlen("byval"));
	LLVMAttributeRef attribute = LLVMGetCallSiteEnumAttribute(l->at, index + 1, byval);
	LLVMValueRef copy;
	LLVMTypeRef type;

	if (!attribute)
		return LLVMGetOperand(l->at, index);
	type = LLVMGetTypeAttributeValue(attribute);
	copy = make_local(l, type);
	emit(l, DO_COPY, ABSENT, leaf_of(l, copy, 0), operand(l, index),
	     number(l, LLVMABISizeOfType(l->layout, type)))
		->plain = true;
	return copy;
}

static void call_function(struct lowering *l)
{
	LLVMValueRef callee = LLVMGetCalledValue(l->at), *argument;
	int count = LLVMGetNumArgOperands(l->at), results = leaves_of(l, LLVMTypeOf(l->at)).count;
	u32 more = ABSENT, list, address;
	struct instruction *made;

	if (LLVMIsAFunction(callee) && !LLVMIsDeclaration(callee) &&
	    LLVMIsFunctionVarArg(LLVMGlobalGetValueType(callee)) &&
	    count >= LLVMCountParams(callee)) {
		count = LLVMCountParams(callee);
		more = pack_arguments(l, count);
	}
	argument = xcalloc(count + 1, sizeof(*argument));
	for (int i = 0; i < count; i++)
		argument[i] = argument_at(l, i);
	list = make_list(l, argument, count, more);
	free(argument);
	address = leaf_of(l, callee, 0);
	made = emit(l, DO_CALL, results ? register_of(l, l->at) : ABSENT, address, ABSENT, ABSENT);
	made->list = list;
	made->what = results;
	made->passing = passing_of(l->at);
	made->bits = results == 1 ? leaves_of(l, LLVMTypeOf(l->at)).at[0].bits : MAX_BITS;
}

/* Empty assembly hands each input on to the output that it is tied to, as "0" says. */
static void pass_through(struct lowering *l)
{
	struct leaves leaves = leaves_of(l, LLVMTypeOf(l->at));
	LLVMValueRef assembly = LLVMGetOperand(l->at, LLVMGetNumOperands(l->at) - 1);
	int leaf_of_output[MAX_LEAVES], outputs = 0, results = 0, arguments = 0;
	size_t length;
	const char *at = LLVMGetInlineAsmConstraintString(assembly, &length);

	for (int i = 0; i < leaves.count; i++)
		give(l, i, unwritten(l, leaves.at[i].bits));
	for (; *at && !strchr("~!", *at) && outputs < MAX_LEAVES;
	     at += strcspn(at, ","), at += !!*at) {
		bool in_memory = at[1] == '*';
		int tied = isdigit(*at) ? strtol(at, NULL, 10) : outputs;

		if (*at == '=')
			leaf_of_output[outputs++] = in_memory ? -1 : results++;
		else if (tied < outputs && leaf_of_output[tied] >= 0)
			give(l, leaf_of_output[tied], operand(l, arguments));
		arguments += *at != '=' || in_memory;
	}
}

/* Assembly that is left by now has no instructions. */
static void lower_effect(struct lowering *l, const struct instruction_effect *found)
{
	struct instruction *made;

	if (found->effect != EFFECT_FENCE) {
		pass_through(l);
		return;
	}
	l->origin = origin_of(l, l->at, found->text, 0);
	made = emit(l, DO_FENCE, ABSENT, NONE3);
	made->what = found->fence;
	made->dialect = DIALECT_MACHINE;
}

static void lower_block_access(struct lowering *l)
{
	struct instruction *made = emit(l, LLVMIsAMemSetInst(l->at) ? DO_FILL : DO_COPY, ABSENT,
					operand(l, 0), operand(l, 1), operand(l, 2));

	made->plain = !has_tag(l->at, TAG_VOLATILE);
	made->dialect = made->plain ? DIALECT_KERNEL : DIALECT_VOLATILE;
}

static void lower_lifetime(struct lowering *l, bool begins)
{
	LLVMValueRef local = LLVMGetOperand(l->at, LLVMGetNumArgOperands(l->at) - 1);

	if (!LLVMIsAAllocaInst(local))
		return;
	if (begins)
		begin_life(l, local);
	else
		emit(l, DO_END, ABSENT, leaf_of(l, local, 0), ABSENT, ABSENT);
}

/* The argument says which of its checks the compiler has put here. */
static void lower_failed_check(struct lowering *l)
{
	LLVMValueRef check = LLVMIsAConstantInt(LLVMGetOperand(l->at, 0));

	if (check && LLVMConstIntGetZExtValue(check) == CHECK_OF_DIVISOR)
		emit_failure(l, ERROR_CRASH, "it divides by zero");
	else
		emit_failure(l, ERROR_BOUNDS, NULL);
}

/* Each thread's own record in the C library serves for any address that stands for the thread. */
void lower_own_address(struct lowering *l)
{
	u32 first = number(l, address_in(SEGMENT_THREADS, THREAD_ALIGNMENT));

	give(l, 0, compute(l, DO_THREAD_COPY, 64, first, ABSENT));
}

/* @name lacks its "llvm.". */
static void lower_intrinsic(struct lowering *l, const char *name)
{
	char *text;

	if (LLVMIsAMemIntrinsic(l->at)) {
		lower_block_access(l);
	} else if (is_named(name, "lifetime.*")) {
		lower_lifetime(l, strstr(name, "start"));
	} else if (is_named(name, "ubsantrap")) {
		lower_failed_check(l);
	} else if (is_named(name, "thread.pointer* frameaddress*")) {
		lower_own_address(l);
	} else if (is_named(name, "returnaddress*")) {
		give(l, 0, number(l, address_of_routine(&l->out, 0)));
	} else if (is_named(name, "trap debugtrap")) {
		emit_failure(l, ERROR_CRASH, "it comes to a trap");
	} else if (!is_named(name, NO_EFFECT) && !lower_arithmetic_intrinsic(l, name) &&
		   !lower_variadic_intrinsic(l, name)) {
		text = xasprintf("the intrinsic llvm.%s", name);
		not_understood(l, text);
		free(text);
	}
}

static bool lower_failure(struct lowering *l)
{
	char *text = failed_assertion(l->at);

	if (text)
		emit_failure(l, ERROR_ASSERTION, text);
	else if (is_throw(l->at))
		emit_failure(l, ERROR_THROW, NULL);
	else
		return false;
	free(text);
	return true;
}

void lower_call(struct lowering *l)
{
	const char *name = external_callee(l->at);
	struct instruction_effect found;

	if (machine_operation_of(l->at))
		lower_machine_fence(l);
	else if (read_effect(&found, l->at))
		lower_effect(l, &found);
	else if (is_named(name, "llvm.*"))
		lower_intrinsic(l, name + strlen("llvm."));
	else if (!lower_hook(l, name) && !lower_failure(l))
		call_function(l);
}
