// SPDX-License-Identifier: GPL-2.0
/* Loads, stores and atomic operations. */
#include <linux/bitops.h>

#include "lower/lowering.h"

enum locklab_order order_of(LLVMAtomicOrdering ordering)
{
	switch (ordering) {
	case LLVMAtomicOrderingAcquire:
		return LOCKLAB_ACQUIRE;
	case LLVMAtomicOrderingRelease:
		return LOCKLAB_RELEASE;
	case LLVMAtomicOrderingAcquireRelease:
		return LOCKLAB_ACQ_REL;
	case LLVMAtomicOrderingSequentiallyConsistent:
		return LOCKLAB_SEQ_CST;
	default:
		return LOCKLAB_RELAXED;
	}
}

static u32 at_offset(struct lowering *l, u32 address, u64 offset)
{
	return offset ? compute(l, DO_ADD, 64, address, number(l, offset)) : address;
}

void store_plainly(struct lowering *l, u32 address, u64 offset, int bits, u32 value)
{
	struct instruction *made = emit(l, DO_STORE, ABSENT, at_offset(l, address, offset), value,
					ABSENT);

	made->bits = bits;
	made->plain = true;
}

static void describe(struct lowering *l, struct instruction *made, int bits)
{
	made->bits = bits;
	made->order = order_of(LLVMGetOrdering(l->at));
	if (LLVMGetOrdering(l->at) != LLVMAtomicOrderingNotAtomic)
		made->dialect = DIALECT_C11;
	else if (has_tag(l->at, TAG_VOLATILE))
		made->dialect = DIALECT_VOLATILE;
	else
		made->plain = true;
	made->liftable = has_tag(l->at, TAG_LIFTABLE);
}

static void lower_load(struct lowering *l)
{
	struct leaves leaves = leaves_of(l, LLVMTypeOf(l->at));

	for (int i = 0; i < leaves.count; i++) {
		u32 address = at_offset(l, operand(l, 0), leaves.at[i].offset);

		describe(l, emit(l, DO_LOAD, register_of(l, l->at) + i, address, ABSENT, ABSENT),
			 leaves.at[i].bits);
	}
}

static void lower_store(struct lowering *l)
{
	LLVMValueRef value = LLVMGetOperand(l->at, 0);
	struct leaves leaves = leaves_of(l, LLVMTypeOf(value));

	for (int i = 0; i < leaves.count; i++) {
		u32 address = at_offset(l, operand(l, 1), leaves.at[i].offset);

		describe(l, emit(l, DO_STORE, ABSENT, address, leaf_of(l, value, i), ABSENT),
			 leaves.at[i].bits);
	}
}

/* <locklab/foreign.h> marks the __sync builtins so. They are full barriers even if they fail. */
static bool is_full(struct lowering *l)
{
	return LLVMGetPointerAddressSpace(LLVMTypeOf(LLVMGetOperand(l->at, 0))) == 1;
}

static int rmw_of(struct lowering *l, LLVMAtomicRMWBinOp operation)
{
	static const u8 known[] = {
		[LLVMAtomicRMWBinOpXchg] = LOCKLAB_XCHG,  [LLVMAtomicRMWBinOpAdd] = LOCKLAB_ADD,
		[LLVMAtomicRMWBinOpSub] = LOCKLAB_ADD,	  [LLVMAtomicRMWBinOpAnd] = LOCKLAB_AND,
		[LLVMAtomicRMWBinOpNand] = RMW_NAND,	  [LLVMAtomicRMWBinOpOr] = LOCKLAB_OR,
		[LLVMAtomicRMWBinOpXor] = LOCKLAB_XOR,	  [LLVMAtomicRMWBinOpMax] = RMW_SIGNED_MAX,
		[LLVMAtomicRMWBinOpMin] = RMW_SIGNED_MIN, [LLVMAtomicRMWBinOpUMax] = RMW_MAX,
		[LLVMAtomicRMWBinOpUMin] = RMW_MIN,
	};

	if (operation < sizeof(known))
		return known[operation];
	not_understood(l, "an atomic operation on real numbers");
	return LOCKLAB_XCHG;
}

static void lower_update(struct lowering *l)
{
	LLVMAtomicRMWBinOp operation = LLVMGetAtomicRMWBinOp(l->at);
	int bits = bits_of(l, l->at), what = rmw_of(l, operation);
	u32 address = operand(l, 0), value = operand(l, 1);
	struct instruction *made;

	if (operation == LLVMAtomicRMWBinOpSub)
		value = compute(l, DO_SUBTRACT, bits, number(l, 0), value);
	made = emit(l, DO_UPDATE, register_of(l, l->at), address, value, ABSENT);
	describe(l, made, bits);
	made->what = what;
	if (is_full(l))
		made->order = LOCKLAB_FULL;
}

static void lower_compare_exchange(struct lowering *l)
{
	u32 address = operand(l, 0), expected = operand(l, 1), value = operand(l, 2);
	int bits = bits_of(l, LLVMGetOperand(l->at, 1));
	struct instruction *made = emit(l, DO_UPDATE, register_of(l, l->at), address, value,
					expected);

	made->bits = bits;
	made->what = LOCKLAB_CMPXCHG;
	made->order = order_of(LLVMGetCmpXchgSuccessOrdering(l->at));
	made->failure = order_of(LLVMGetCmpXchgFailureOrdering(l->at));
	made->dialect = DIALECT_C11;
	made->weak = LLVMGetWeak(l->at);
	if (is_full(l)) {
		made->order = LOCKLAB_FULL;
		made->failure = LOCKLAB_FULL;
	}
}

/* The last instruction is the one that @how speaks of. */
static void take_from_machine(struct lowering *l, const struct machine_operation *how)
{
	struct instruction *made = &l->out.instruction[l->out.instructions - 1];

	made->origin = origin_of(l, l->at, how->name, how->serial);
	made->dialect = how->exclusive ? DIALECT_EXCLUSIVE : DIALECT_MACHINE;
	made->plain = false;
	made->order = how->order;
	made->failure = how->failure;
	made->what = how->negates ? RMW_NEGATE : made->what;
	made->unfenced = how->unfenced;
	made->continues = how->continues;
	l->out.assembly |= BIT(how->arch);
}

void lower_machine_fence(struct lowering *l)
{
	emit(l, DO_FENCE, ABSENT, NONE3)->what = machine_operation_of(l->at)->fence;
	take_from_machine(l, machine_operation_of(l->at));
}

bool lower_access(struct lowering *l)
{
	if (LLVMIsALoadInst(l->at))
		lower_load(l);
	else if (LLVMIsAStoreInst(l->at))
		lower_store(l);
	else if (LLVMIsAAtomicRMWInst(l->at))
		lower_update(l);
	else if (LLVMIsAAtomicCmpXchgInst(l->at))
		lower_compare_exchange(l);
	else
		return false;
	if (machine_operation_of(l->at))
		take_from_machine(l, machine_operation_of(l->at));
	else if (has_tag(l->at, TAG_OPEN_BEFORE) || has_tag(l->at, TAG_OPEN_AFTER))
		l->out.instruction[l->out.instructions - 1].unfenced =
			has_tag(l->at, TAG_OPEN_BEFORE) * OPEN_BEFORE |
			has_tag(l->at, TAG_OPEN_AFTER) * OPEN_AFTER;
	return true;
}
