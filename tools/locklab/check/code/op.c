// SPDX-License-Identifier: GPL-2.0
/* What an operation does to memory, and how an amendment changes it. */
#include <string.h>

#include "check/code/op.h"

bool op_writes(const struct op *op, u64 old, u64 *new)
{
	*new = op->value;
	if (op->kind != OP_RMW)
		return op->kind == OP_STORE;
	switch (op->what) {
	case LOCKLAB_CMPXCHG:
		return old == op->expected;
	case LOCKLAB_ADD:
		*new = (old + op->value) & mask_of(op->size);
		break;
	case LOCKLAB_AND:
		*new &= old;
		break;
	case LOCKLAB_OR:
		*new |= old;
		break;
	case LOCKLAB_XOR:
		*new ^= old;
		break;
	}
	return true;
}

u64 perform(const struct op *op)
{
	u64 old = 0, new;

	memcpy(&old, op->address, op->size);
	if (op_writes(op, old, &new))
		memcpy(op->address, &new, op->size);
	return old;
}

/* A cmpxchg() of C11 that fails is ordered no more than one that succeeds. */
static void reorder(struct op *op, int order)
{
	bool was_as_strong = op->failure == op->order || (is_acquire(op->order) && op->failure);

	if (op->dialect == DIALECT_C11 && op->kind == OP_RMW && op->what == LOCKLAB_CMPXCHG &&
	    was_as_strong && order != op->order)
		op->failure = order == LOCKLAB_SEQ_CST ? order :
			      is_acquire(order)	       ? LOCKLAB_ACQUIRE :
							 LOCKLAB_RELAXED;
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
