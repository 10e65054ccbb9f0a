// SPDX-License-Identifier: GPL-2.0
/* Instructions and their operands. */
#include "lower/lowering.h"

struct instruction *emit(struct lowering *l, enum opcode opcode, u32 result, u32 a, u32 b, u32 c)
{
	return array_append(l->out.instruction, l->out.instructions,
			    (struct instruction){ opcode, .bits = MAX_BITS, .result = result,
						  .operand = { a, b, c },
						  .target = { ABSENT, ABSENT }, .list = ABSENT,
						  .origin = l->origin });
}

void emit_failure(struct lowering *l, enum op_error error, const char *text)
{
	l->origin = origin_of(l, l->at, text, 0);
	emit(l, DO_FAIL, ABSENT, NONE3)->what = error;
}

void not_understood(struct lowering *l, const char *what)
{
	l->problem = l->problem ?: xstrdup(what);
}

u32 compute(struct lowering *l, enum opcode opcode, int bits, u32 a, u32 b)
{
	emit(l, opcode, l->registers, a, b, ABSENT)->bits = bits;
	return l->registers++;
}

u32 convert(struct lowering *l, enum opcode opcode, int bits, u32 a, int from_bits)
{
	u32 result = compute(l, opcode, bits, a, ABSENT);

	l->out.instruction[l->out.instructions - 1].what = from_bits;
	return result;
}

u32 choose(struct lowering *l, int bits, u32 condition, u32 yes, u32 no)
{
	emit(l, DO_SELECT, l->registers, condition, yes, no)->bits = bits;
	return l->registers++;
}

static u32 constant_operand(struct lowering *l, struct constant constant)
{
	u32 id = intern(&l->constants, &constant, sizeof(constant));

	if (id == l->out.constants)
		array_append(l->out.constant, l->out.constants, constant);
	return CONSTANT | id;
}

u32 number(struct lowering *l, u128 value)
{
	return constant_operand(l, (struct constant){ value });
}

u32 unwritten(struct lowering *l, int bits)
{
	return constant_operand(l, (struct constant){ 0, low_bits(bits) });
}

u32 register_of(struct lowering *l, LLVMValueRef value)
{
	u32 known = l->values.count, id = intern(&l->values, &value, sizeof(value));

	if (id == known) {
		array_append(l->first_register, known, l->registers);
		l->registers += leaves_of(l, LLVMTypeOf(value)).count;
	}
	return l->first_register[id];
}

/* The address of a local variable is worked out at each use, so that no register has to keep it. */
u32 leaf_of(struct lowering *l, LLVMValueRef value, int leaf)
{
	u32 constant;

	if (LLVMIsAAllocaInst(value)) {
		u32 variable = variable_for(l, value);

		return compute(l, DO_CALL_COPY, 64,
			       number(l, address_of_variable(&l->out, variable)), ABSENT);
	}
	if (!LLVMIsAConstant(value))
		return register_of(l, value) + leaf;
	l->is_thread_local = false;
	constant = constant_operand(l, evaluate(l, value, leaf));
	return l->is_thread_local ? compute(l, DO_THREAD_COPY, 64, constant, ABSENT) : constant;
}

u32 operand(struct lowering *l, int index)
{
	return leaf_of(l, LLVMGetOperand(l->at, index), 0);
}

void give(struct lowering *l, int leaf, u32 value)
{
	emit(l, DO_MOVE, register_of(l, l->at) + leaf, value, ABSENT, ABSENT);
}
