// SPDX-License-Identifier: GPL-2.0
/* The instructions that map_to_machine() has in mind. Of two that compilers use, the weaker. */
#include <linux/log2.h>

#include "base/patterns.h"
#include "check/explain/instructions.h"

/* Under tso a verdict is on x86 only if the code or the command names that. */
enum arch machine_of(const struct image *image)
{
	const struct aim *aim = &image->source->aim;

	if (image->model == LOCKLAB_TSO && (image->object->lowered.assembly == BIT(ARCH_X86_64) ||
					    (aim->ground >= BY_BUILD && aim->arch == ARCH_X86_64)))
		return ARCH_X86_64;
	return arch_of_model(image->model);
}

/* Where there is no name, it takes a loop. */
static const char *const updates[][ARCHES] = {
	[LOCKLAB_XCHG] = { "xchg", "swp", "amoswap" },
	[LOCKLAB_CMPXCHG] = { "lock cmpxchg", "cas" },
	[LOCKLAB_ADD] = { "lock xadd", "ldadd", "amoadd" },
	[LOCKLAB_AND] = { "lock and", "ldclr", "amoand" },
	[LOCKLAB_OR] = { "lock or", "ldset", "amoor" },
	[LOCKLAB_XOR] = { "lock xor", "ldeor", "amoxor" },
	[RMW_MAX] = { NULL, "ldumax", "amomaxu" },
	[RMW_MIN] = { NULL, "ldumin", "amominu" },
	[RMW_SIGNED_MAX] = { NULL, "ldsmax", "amomax" },
	[RMW_SIGNED_MIN] = { NULL, "ldsmin", "amomin" },
};

static struct label on_x86(const struct op *op)
{
	if (op->kind == OP_RMW)
		return label_of("%s", updates[op->what][ARCH_X86_64] ?: "lock cmpxchg");
	return label_of("mov");
}

static struct label on_arm(const char *stem, const struct op *op, int order)
{
	const char *size = op->size == 1 ? "b" : op->size == 2 ? "h" : "";

	return access_like(label_of("%s%s", stem, size).text, op->kind, order);
}

/* An exclusive pair that acquires and releases is no full barrier, as one instruction would be. */
static void compile_for_arm(struct sequence *to, const struct op *op, bool fails)
{
	const char *stem = updates[op->what][ARCH_ARM64];
	bool drops = op->order == LOCKLAB_VOID || op->failure == LOCKLAB_VOID;
	int order = op->order == LOCKLAB_FULL ? LOCKLAB_ACQ_REL : op->order;

	if (op->dialect == DIALECT_EXCLUSIVE) {
		to->access = on_arm(op->kind == OP_LOAD ? "ldxr" : "stxr", op, order);
	} else if (op->kind != OP_RMW) {
		to->access = on_arm(op->kind == OP_LOAD ? "ldr" : "str", op, order);
	} else if (!stem || (op->order >= LOCKLAB_ACQ_REL && !is_assembly(op->dialect))) {
		to->access = on_arm("ldxr", op, is_acquire(order));
		if (!fails)
			to->store = on_arm("stxr", op, is_release(order));
	} else if (drops && *stem == 'l' && !is_acquire(order)) {
		to->access = on_arm(label_of("st%s", stem + 2).text, op, order);
	} else {
		to->access = on_arm(stem, op, order);
	}
}

static struct label on_riscv(const char *stem, const struct op *op, int order)
{
	return access_like(label_of("%s%s%c", stem, stem[1] ? "." : "", "bhwd"[ilog2(op->size)])
				   .text,
			   op->kind, order);
}

static void compile_pair(struct sequence *to, const struct op *op, bool fails)
{
	bool full = op->order == LOCKLAB_FULL, annotated = !speaks_kernel(op);
	int load = annotated && is_acquire(op->order) ? LOCKLAB_ACQUIRE : LOCKLAB_RELAXED;

	if (op->order == LOCKLAB_SEQ_CST || (full && fails))
		load = LOCKLAB_SEQ_CST;
	to->access = on_riscv("lr", op, load);
	if (fails)
		return;
	to->store = on_riscv("sc", op,
			     full || (annotated && is_release(op->order)) ? LOCKLAB_RELEASE :
									    LOCKLAB_RELAXED);
	if (full || (!annotated && is_acquire(op->order)))
		to->after = fence_like(ARCH_RISCV64, "", full ? LOCKLAB_MB : LOCKLAB_ACQUIRE_FENCE);
}

/* Where the mapping has put fences around an access, that has no ordering of its own. */
static void compile_for_riscv(struct sequence *to, const struct op *op, bool fails)
{
	const char *stem = updates[op->what][ARCH_RISCV64];
	int order = op->before || op->after ? LOCKLAB_RELAXED : op->order;

	if (op->dialect == DIALECT_EXCLUSIVE)
		to->access = on_riscv(op->kind == OP_LOAD ? "lr" : "sc", op, order);
	else if (op->kind != OP_RMW)
		to->access = on_riscv(op->kind == OP_LOAD ? "l" : "s", op, order);
	else if (stem && (is_assembly(op->dialect) || !lacks_amo(op)))
		to->access = on_riscv(stem, op, order == LOCKLAB_FULL ? LOCKLAB_SEQ_CST : order);
	else
		compile_pair(to, op, fails);
}

static struct label fence_for(enum arch arch, unsigned int fences)
{
	return fence_like(arch, "", fences ? __builtin_ctz(fences) : NO_FENCE);
}

struct sequence compiled(enum arch arch, struct op op, bool fails)
{
	struct sequence to = {};

	map_to_machine(&op, model_of_arch(arch));
	if (op.kind == OP_FENCE)
		return (struct sequence){ .access = fence_like(arch, "", op.what) };
	if (fails)
		op.order = op.failure;
	to.before = fence_for(arch, op.before);
	to.after = fence_for(arch, op.after);
	if (arch == ARCH_ARM64)
		compile_for_arm(&to, &op, fails);
	else if (arch == ARCH_RISCV64)
		compile_for_riscv(&to, &op, fails);
	else
		to.access = on_x86(&op);
	if (arch == ARCH_X86_64 && op.kind == OP_STORE && op.order == LOCKLAB_SEQ_CST)
		to.after = fence_like(arch, "", LOCKLAB_MB);
	return to;
}

static void append_part(struct label *line, const struct label *part)
{
	if (*part->text)
		label_append(line, "%s%s", *line->text ? "; " : "", part->text);
}

struct label instruction_for(const struct image *image, const struct op *op,
			     const struct locklab_site *site, bool fails)
{
	struct sequence sequence;
	struct label line = {};

	/* An intrinsic, such as _mm_mfence(), is named after its instruction. */
	if (is_assembly(op->dialect))
		return label_of("%s",
				site->primitive + (is_named(site->primitive, "_mm_*") ? 4 : 0));
	if (machine_of(image) == ARCHES)
		return line;
	sequence = compiled(machine_of(image), *op, fails);
	append_part(&line, &sequence.before);
	append_part(&line, &sequence.access);
	append_part(&line, &sequence.store);
	append_part(&line, &sequence.after);
	return line;
}
