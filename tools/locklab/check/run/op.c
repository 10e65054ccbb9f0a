// SPDX-License-Identifier: GPL-2.0
/* What an operation does to memory, and how an amendment changes it. */
#include <linux/minmax.h>

#include "check/run/op.h"
#include "check/run/wide.h"

u128 updated(int what, int bits, u128 old, u128 operand)
{
	u128 sign = what >= RMW_SIGNED_MAX ? (u128)1 << (bits - 1) : 0;

	switch (what) {
	case LOCKLAB_XCHG:
	case LOCKLAB_CMPXCHG:
		return operand;
	case LOCKLAB_ADD:
		return (old + operand) & low_bits(bits);
	case LOCKLAB_AND:
		return old & operand;
	case LOCKLAB_OR:
		return old | operand;
	case LOCKLAB_XOR:
		return old ^ operand;
	case RMW_NAND:
		return ~(old & operand) & low_bits(bits);
	case RMW_NEGATE:
		return -old & low_bits(bits);
	case RMW_MAX:
	case RMW_SIGNED_MAX:
		return max(old ^ sign, operand ^ sign) ^ sign;
	default:
		return min(old ^ sign, operand ^ sign) ^ sign;
	}
}

static u64 updated_wide(const struct op *op, u64 old)
{
	return number_of_wide(updated(op->what, MAX_BITS, wide_of(old), wide_of(op->value)));
}

bool op_writes(const struct op *op, u64 old, u64 *new)
{
	*new = op->value;
	if (op->kind != OP_RMW)
		return op->kind == OP_STORE;
	if (op->what <= LOCKLAB_CMPXCHG)
		return op->what == LOCKLAB_XCHG || old == op->expected;
	*new = op->wide ? updated_wide(op, old) : updated(op->what, 8 * op->size, old, op->value);
	return true;
}

/*
 * A cmpxchg() of C11 that fails is ordered no more than one that succeeds. An instruction has one
 * ordering for both, and a result that is dropped stays so.
 */
static void reorder(struct op *op, int order)
{
	bool was_as_strong = op->failure == op->order || (is_acquire(op->order) && op->failure);

	if (op->dialect == DIALECT_C11 && op->kind == OP_RMW && op->what == LOCKLAB_CMPXCHG &&
	    was_as_strong && order != op->order)
		op->failure = order == LOCKLAB_SEQ_CST ? order :
			      is_acquire(order)	       ? LOCKLAB_ACQUIRE :
							 LOCKLAB_RELAXED;
	if (op->dialect == DIALECT_MACHINE && op->kind == OP_RMW && op->failure != LOCKLAB_VOID)
		op->failure = is_acquire(order) ? LOCKLAB_ACQUIRE : LOCKLAB_RELAXED;
	op->order = order;
}

void amend(struct op *op, const struct locklab_site *site, const struct amendments *amendments)
{
	for (int i = 0; i < amendments->count; i++) {
		const struct amendment *amendment = &amendments->list[i];

		if (amendment->site != site)
			continue;
		if (amendment->how == AMEND_BEFORE)
			op->before |= fence_mask(amendment->to);
		else if (amendment->how == AMEND_AFTER)
			op->after |= fence_mask(amendment->to);
		else if (op->kind == OP_FENCE)
			op->what = amendment->to;
		else
			reorder(op, amendment->to);
	}
}

u64 overlay(const struct op *access, u64 found, const struct op *store, u64 value)
{
	long shift = 8 * (store->address - access->address);
	u64 bytes = mask_of(store->size);

	if (!overlap(access, store))
		return found;
	bytes = (shift < 0 ? bytes >> -shift : bytes << shift) & mask_of(access->size);
	return (found & ~bytes) | ((shift < 0 ? value >> -shift : value << shift) & bytes);
}
