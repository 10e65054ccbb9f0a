// SPDX-License-Identifier: GPL-2.0
/*
 * What compilers, and Linux's headers, make of each primitive on arm64 and on RISC-V. Where they
 * have a choice, this takes the weaker form. An operation that is mapped already stays as it is.
 */
#include "check/run/op.h"

enum locklab_model model_of_arch(enum arch arch)
{
	static const enum locklab_model own[] = { LOCKLAB_TSO, LOCKLAB_ARMV8, LOCKLAB_RVWMO };

	return own[arch];
}

enum arch arch_of_model(enum locklab_model model)
{
	return is_arm(model) ? ARCH_ARM64 : model == LOCKLAB_RVWMO ? ARCH_RISCV64 : ARCHES;
}

static int fence_on_arm(int fence)
{
	if (fence == LOCKLAB_RMB)
		return LOCKLAB_ACQUIRE_FENCE;
	if (fence == LOCKLAB_BEFORE_ATOMIC || fence == LOCKLAB_AFTER_ATOMIC ||
	    fence == LOCKLAB_RELEASE_FENCE || fence == LOCKLAB_ACQ_REL_FENCE)
		return LOCKLAB_MB;
	return fence;
}

static u8 fences_on_arm(unsigned int fences)
{
	u8 mapped = 0;

	for (; fences; fences &= fences - 1)
		mapped |= BIT(fence_on_arm(__builtin_ctz(fences)));
	return mapped;
}

/* A load that acquires is an ldar in Linux. In C11 it is an ldapr, from Armv8.3 on. */
static void map_to_arm(struct op *op)
{
	bool is_ldar = speaks_kernel(op) || op->dialect == DIALECT_EXCLUSIVE;

	if (op->kind == OP_FENCE)
		op->what = fence_on_arm(op->what);
	if ((op->kind == OP_STORE && op->order == LOCKLAB_RELEASE) ||
	    (op->kind == OP_LOAD && op->order == LOCKLAB_ACQUIRE && is_ldar))
		op->order = LOCKLAB_SEQ_CST;
	op->before = fences_on_arm(op->before);
	op->after = fences_on_arm(op->after);
}

/* Loads and stores are ordered by fences, and so are Linux's atomics. C11's have .aq and .rl. */
static void map_to_riscv(struct op *op)
{
	if (op->kind == OP_FENCE &&
	    (op->what == LOCKLAB_BEFORE_ATOMIC || op->what == LOCKLAB_AFTER_ATOMIC))
		op->what = LOCKLAB_MB;
	if (!is_access(op) || is_assembly(op->dialect) ||
	    (op->kind == OP_RMW && !speaks_kernel(op)))
		return;
	if (op->kind == OP_LOAD && op->order == LOCKLAB_SEQ_CST)
		op->before |= BIT(LOCKLAB_MB);
	if (op->kind != OP_LOAD && is_release(op->order))
		op->before |= BIT(LOCKLAB_RELEASE_FENCE);
	/* One that fails skips the fence, so a cmpxchg is left with its ordering alone. */
	if (op->kind != OP_STORE && is_acquire(op->order) && op->what != LOCKLAB_CMPXCHG)
		op->after |= BIT(LOCKLAB_ACQUIRE_FENCE);
}

void map_to_machine(struct op *op, enum locklab_model model)
{
	if (op->kind > OP_FENCE)
		return;
	if (is_arm(model))
		map_to_arm(op);
	else if (model == LOCKLAB_RVWMO)
		map_to_riscv(op);
}
