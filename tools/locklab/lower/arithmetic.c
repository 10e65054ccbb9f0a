// SPDX-License-Identifier: GPL-2.0
/* The instructions and intrinsics that only compute. */
#include <string.h>

#include <linux/kernel.h>

#include "lower/lowering.h"

static const struct {
	LLVMOpcode from;
	enum opcode to;
} simple[] = {
	{ LLVMAdd, DO_ADD },
	{ LLVMSub, DO_SUBTRACT },
	{ LLVMMul, DO_MULTIPLY },
	{ LLVMUDiv, DO_DIVIDE },
	{ LLVMSDiv, DO_DIVIDE_SIGNED },
	{ LLVMURem, DO_REMAINDER },
	{ LLVMSRem, DO_REMAINDER_SIGNED },
	{ LLVMShl, DO_SHIFT_LEFT },
	{ LLVMLShr, DO_SHIFT_RIGHT },
	{ LLVMAShr, DO_SHIFT_RIGHT_SIGNED },
	{ LLVMAnd, DO_AND },
	{ LLVMOr, DO_OR },
	{ LLVMXor, DO_XOR },
	{ LLVMFAdd, DO_REAL_ADD },
	{ LLVMFSub, DO_REAL_SUBTRACT },
	{ LLVMFMul, DO_REAL_MULTIPLY },
	{ LLVMFDiv, DO_REAL_DIVIDE },
	{ LLVMTrunc, DO_MOVE },
	{ LLVMZExt, DO_MOVE },
	{ LLVMPtrToInt, DO_MOVE },
	{ LLVMIntToPtr, DO_MOVE },
	{ LLVMBitCast, DO_MOVE },
	{ LLVMAddrSpaceCast, DO_MOVE },
	{ LLVMSExt, DO_EXTEND_SIGN },
	{ LLVMFPTrunc, DO_REAL_TO_REAL },
	{ LLVMFPExt, DO_REAL_TO_REAL },
	{ LLVMFPToSI, DO_REAL_TO_INTEGER },
	{ LLVMFPToUI, DO_REAL_TO_INTEGER },
	{ LLVMSIToFP, DO_SIGNED_TO_REAL },
	{ LLVMUIToFP, DO_UNSIGNED_TO_REAL },
};

/* Of the real numbers, there are float and double. */
static int width_of(struct lowering *l, LLVMValueRef value)
{
	LLVMTypeKind kind = LLVMGetTypeKind(LLVMTypeOf(value));

	if (kind != LLVMIntegerTypeKind && kind != LLVMPointerTypeKind &&
	    kind != LLVMFloatTypeKind && kind != LLVMDoubleTypeKind)
		not_understood(l, "arithmetic on vectors or on long doubles");
	return bits_of(l, value);
}

static int operand_width(struct lowering *l)
{
	return width_of(l, LLVMGetOperand(l->at, 0));
}

static void lower_simple(struct lowering *l, enum opcode opcode)
{
	u32 a = operand(l, 0), b = opcode < DO_MOVE ? operand(l, 1) : ABSENT;
	int bits = width_of(l, l->at), from = operand_width(l);
	struct instruction *made = emit(l, opcode, register_of(l, l->at), a, b, ABSENT);

	made->bits = bits;
	made->what = from;
}

static u32 negate(struct lowering *l, u32 truth)
{
	return compute(l, DO_XOR, 1, truth, number(l, 1));
}

static u32 compare(struct lowering *l, LLVMIntPredicate how, int bits, u32 a, u32 b)
{
	enum opcode below = how >= LLVMIntSGT ? DO_LESS : DO_BELOW;

	switch (how) {
	case LLVMIntEQ:
		return compute(l, DO_EQUAL, bits, a, b);
	case LLVMIntNE:
		return negate(l, compute(l, DO_EQUAL, bits, a, b));
	case LLVMIntULT:
	case LLVMIntSLT:
		return compute(l, below, bits, a, b);
	case LLVMIntUGT:
	case LLVMIntSGT:
		return compute(l, below, bits, b, a);
	case LLVMIntUGE:
	case LLVMIntSGE:
		return negate(l, compute(l, below, bits, a, b));
	default:
		return negate(l, compute(l, below, bits, b, a));
	}
}

/* LLVM numbers its predicates as masks of &enum relation. */
static void compare_reals(struct lowering *l)
{
	u32 a = operand(l, 0), b = operand(l, 1);
	int bits = operand_width(l);
	struct instruction *made = emit(l, DO_REAL_COMPARE, register_of(l, l->at), a, b, ABSENT);

	made->bits = bits;
	made->what = LLVMGetFCmpPredicate(l->at);
}

static void add_index(struct lowering *l, LLVMValueRef index, u64 stride, u32 *sum)
{
	u32 wide = convert(l, DO_EXTEND_SIGN, 64, leaf_of(l, index, 0), width_of(l, index));

	*sum = compute(l, DO_ADD, 64, *sum, compute(l, DO_MULTIPLY, 64, wide, number(l, stride)));
}

static void lower_element(struct lowering *l)
{
	u32 sum = operand(l, 0);
	u64 offset = offset_of_element(l, l->at, add_index, &sum);
	int bits = width_of(l, l->at);

	emit(l, DO_ADD, register_of(l, l->at), sum, number(l, offset), ABSENT)->bits = bits;
}

static void lower_select(struct lowering *l)
{
	struct leaves leaves = leaves_of(l, LLVMTypeOf(l->at));

	operand_width(l);
	for (int i = 0; i < leaves.count; i++)
		give(l, i,
		     choose(l, leaves.at[i].bits, operand(l, 0),
			    leaf_of(l, LLVMGetOperand(l->at, 1), i),
			    leaf_of(l, LLVMGetOperand(l->at, 2), i)));
}

/* The first leaf of the part that is extracted or inserted. */
static int first_leaf(struct lowering *l)
{
	LLVMValueRef index = LLVMGetOperand(l->at, LLVMGetNumOperands(l->at) - 1);
	LLVMTypeRef type = LLVMTypeOf(LLVMGetOperand(l->at, 0));
	int first = 0;

	if (LLVMGetTypeKind(type) == LLVMVectorTypeKind) {
		if (LLVMIsAConstantInt(index) &&
		    LLVMConstIntGetZExtValue(index) < LLVMGetVectorSize(type))
			return LLVMConstIntGetZExtValue(index);
		not_understood(l, "a variable index into a vector");
		return 0;
	}
	for (unsigned int i = 0; i < LLVMGetNumIndices(l->at); i++) {
		first += leaves_before(l, type, LLVMGetIndices(l->at)[i]);
		type = type_of_part(type, LLVMGetIndices(l->at)[i]);
	}
	return first;
}

static void extract(struct lowering *l, int first)
{
	for (int i = leaves_of(l, LLVMTypeOf(l->at)).count; i--;)
		give(l, i, leaf_of(l, LLVMGetOperand(l->at, 0), first + i));
}

static void insert(struct lowering *l, int first)
{
	LLVMValueRef whole = LLVMGetOperand(l->at, 0), part = LLVMGetOperand(l->at, 1);
	unsigned int count = leaves_of(l, LLVMTypeOf(part)).count;

	for (int i = leaves_of(l, LLVMTypeOf(whole)).count; i--;)
		give(l, i, i - first < count ? leaf_of(l, part, i - first) : leaf_of(l, whole, i));
}

static u32 sign_bit(struct lowering *l, int bits)
{
	return number(l, (u128)1 << (bits - 1));
}

bool lower_arithmetic(struct lowering *l)
{
	LLVMOpcode opcode = LLVMGetInstructionOpcode(l->at);

	for (size_t i = 0; i < ARRAY_SIZE(simple); i++) {
		if (simple[i].from == opcode) {
			lower_simple(l, simple[i].to);
			return true;
		}
	}
	if (opcode == LLVMICmp)
		give(l, 0,
		     compare(l, LLVMGetICmpPredicate(l->at), operand_width(l), operand(l, 0),
			     operand(l, 1)));
	else if (opcode == LLVMFCmp)
		compare_reals(l);
	else if (opcode == LLVMFNeg)
		give(l, 0,
		     compute(l, DO_XOR, MAX_BITS, operand(l, 0), sign_bit(l, operand_width(l))));
	else if (opcode == LLVMGetElementPtr)
		lower_element(l);
	else if (opcode == LLVMSelect)
		lower_select(l);
	else if (opcode == LLVMFreeze)
		extract(l, 0);
	else if (opcode == LLVMExtractValue || opcode == LLVMExtractElement)
		extract(l, first_leaf(l));
	else if (opcode == LLVMInsertValue || opcode == LLVMInsertElement)
		insert(l, first_leaf(l));
	else
		return false;
	return true;
}

/* Such as "llvm.uadd.sat.i32". */
struct checked {
	enum opcode opcode;
	bool is_signed;
	int bits;
	u32 a;
	u32 b;
	u32 result;
};

static u32 widen(struct lowering *l, const struct checked *c, u32 value)
{
	return c->is_signed ? convert(l, DO_EXTEND_SIGN, MAX_BITS, value, c->bits) : value;
}

static u32 overflows(struct lowering *l, const struct checked *c)
{
	bool adds = c->opcode == DO_ADD;
	u32 exact;

	if (c->opcode != DO_MULTIPLY && !c->is_signed)
		return compute(l, DO_BELOW, c->bits, adds ? c->result : c->a, adds ? c->a : c->b);
	if (c->bits > MAX_BITS / 2)
		not_understood(l, "a check for overflow beyond 64 bits");
	exact = compute(l, c->opcode, MAX_BITS, widen(l, c, c->a), widen(l, c, c->b));
	return compare(l, LLVMIntNE, MAX_BITS, exact, widen(l, c, c->result));
}

/* What the result has passed, if it has overflowed. */
static u32 limit_of(struct lowering *l, const struct checked *c)
{
	if (!c->is_signed)
		return number(l, c->opcode == DO_ADD ? low_bits(c->bits) : 0);
	return choose(l, c->bits, compute(l, DO_LESS, c->bits, c->a, number(l, 0)),
		      sign_bit(l, c->bits), number(l, low_bits(c->bits - 1)));
}

static void lower_checked(struct lowering *l, const char *name)
{
	struct checked c = { strstr(name, "add") ? DO_ADD :
			     strstr(name, "sub") ? DO_SUBTRACT :
						   DO_MULTIPLY,
			     *name == 's', operand_width(l), operand(l, 0), operand(l, 1) };

	c.result = compute(l, c.opcode, c.bits, c.a, c.b);
	if (strstr(name, ".sat.")) {
		give(l, 0, choose(l, c.bits, overflows(l, &c), limit_of(l, &c), c.result));
		return;
	}
	give(l, 0, c.result);
	give(l, 1, overflows(l, &c));
}

/* The low half is shifted in two goes, since a shift by the whole width is none. */
static u32 funnel_shift(struct lowering *l, bool left, int bits)
{
	u32 by = compute(l, DO_REMAINDER, bits, operand(l, 2), number(l, bits));
	u32 rest = compute(l, DO_SUBTRACT, bits, number(l, bits - 1), by);
	enum opcode away = left ? DO_SHIFT_LEFT : DO_SHIFT_RIGHT;
	enum opcode back = left ? DO_SHIFT_RIGHT : DO_SHIFT_LEFT;
	u32 other = compute(l, back, bits, operand(l, left), number(l, 1));

	return compute(l, DO_OR, bits, compute(l, away, bits, operand(l, !left), by),
		       compute(l, back, bits, other, rest));
}

static u32 extreme(struct lowering *l, const char *name, int bits)
{
	u32 a = operand(l, 0), b = operand(l, 1);
	u32 less = compute(l, *name == 's' ? DO_LESS : DO_BELOW, bits, a, b);

	return strstr(name, "min") ? choose(l, bits, less, a, b) : choose(l, bits, less, b, a);
}

static u32 three_way(struct lowering *l, const char *name, int bits)
{
	enum opcode below = *name == 's' ? DO_LESS : DO_BELOW;
	u32 a = operand(l, 0), b = operand(l, 1);

	return compute(l, DO_SUBTRACT, width_of(l, l->at), compute(l, below, bits, b, a),
		       compute(l, below, bits, a, b));
}

static u32 absolute(struct lowering *l, int bits)
{
	u32 a = operand(l, 0), zero = number(l, 0);

	return choose(l, bits, compute(l, DO_LESS, bits, a, zero),
		      compute(l, DO_SUBTRACT, bits, zero, a), a);
}

static u32 multiply_and_add(struct lowering *l, int bits)
{
	return compute(l, DO_REAL_ADD, bits,
		       compute(l, DO_REAL_MULTIPLY, bits, operand(l, 0), operand(l, 1)),
		       operand(l, 2));
}

/* @name lacks its "llvm.". */
bool lower_arithmetic_intrinsic(struct lowering *l, const char *name)
{
	static const char *const counts[] = { "ctpop.*", "ctlz.*", "cttz.*", "bswap.*",
					      "bitreverse.*" };

	for (size_t i = 0; i < ARRAY_SIZE(counts); i++) {
		if (is_named(name, counts[i])) {
			lower_simple(l, DO_COUNT_ONES + i);
			return true;
		}
	}
	if (is_named(name, "?add.sat.* ?sub.sat.* *.with.overflow.*"))
		lower_checked(l, name);
	else if (is_named(name, "?min.* ?max.*"))
		give(l, 0, extreme(l, name, operand_width(l)));
	else if (is_named(name, "?cmp.*"))
		give(l, 0, three_way(l, name, operand_width(l)));
	else if (is_named(name, "fsh?.*"))
		give(l, 0, funnel_shift(l, name[3] == 'l', operand_width(l)));
	else if (is_named(name, "abs.*"))
		give(l, 0, absolute(l, operand_width(l)));
	else if (is_named(name, "fabs.*"))
		give(l, 0, compute(l, DO_MOVE, operand_width(l) - 1, operand(l, 0), ABSENT));
	else if (is_named(name, "fmuladd.*"))
		give(l, 0, multiply_and_add(l, operand_width(l)));
	else if (is_named(name, "ptrmask.*"))
		lower_simple(l, DO_AND);
	else if (is_named(name, "threadlocal.address* *.invariant.group* expect.* ptr.annotation*"))
		extract(l, 0);
	else
		return false;
	return true;
}
