// SPDX-License-Identifier: GPL-2.0
/* Orderings and fences, in the words of the file that has them. */
#include <ctype.h>

#include "base/patterns.h"
#include "check/explain/explain.h"

struct op op_as_written(const struct automaton *a, const struct act *act)
{
	const struct reached_site *written = find_site(a, act->site);
	struct op op = act->op;

	if (written) {
		op.order = written->op.order;
		op.failure = written->op.failure;
		op.what = written->op.what;
	}
	op.before = 0;
	op.after = 0;
	return op;
}

struct op with_strength(struct op op, const struct locklab_site *site, int strength)
{
	amend(&op, site, &(struct amendments){ 1, { { site, AMEND_ITSELF, strength } } });
	return op;
}

static const char *name_of_order(int order)
{
	static const char *const names[] = {
		[LOCKLAB_RELAXED] = "relaxed", [LOCKLAB_ACQUIRE] = "acquire",
		[LOCKLAB_RELEASE] = "release", [LOCKLAB_FULL] = "full",
		[LOCKLAB_VOID] = "relaxed",    [LOCKLAB_ACQ_REL] = "acq_rel",
		[LOCKLAB_SEQ_CST] = "seq_cst",
	};

	return names[order];
}

/* No machine has a seq_cst, and x86 gives every load and store the same ordering. */
static const char *order_of_instruction(const struct op *op, const char *mnemonic, int order)
{
	bool arm = arch_of_mnemonic(mnemonic) == ARCH_ARM64;

	if (arch_of_mnemonic(mnemonic) == ARCH_X86_64 && op->kind != OP_RMW)
		return "ordinary";
	if (order == LOCKLAB_SEQ_CST && arm)
		return op->kind == OP_LOAD ? "acquire" : "release";
	return name_of_order(order == LOCKLAB_SEQ_CST ? LOCKLAB_ACQ_REL : order);
}

const char *order_name(const struct op *op, const struct locklab_site *site, bool fails)
{
	int order = fails ? op->failure : op->order;

	if (is_assembly(op->dialect))
		return order_of_instruction(op, site->primitive, order);
	if (op->dialect == DIALECT_VOLATILE)
		return "volatile";
	return op->plain ? "plain" : name_of_order(order);
}

/* Without <stdatomic.h>, only the builtins are at hand. */
static bool uses_builtins(const struct op *op, const struct locklab_site *site)
{
	return op->dialect != DIALECT_C11 || !strncmp(site->primitive, "__", 2);
}

static bool is_rust(const struct locklab_site *site)
{
	return site && is_named(site->file, "*.rs");
}

struct label spell_order(const struct op *op, const struct locklab_site *site, int order)
{
	static const char *const in_rust[] = {
		[LOCKLAB_RELAXED] = "Relaxed", [LOCKLAB_ACQUIRE] = "Acquire",
		[LOCKLAB_RELEASE] = "Release", [LOCKLAB_FULL] = "SeqCst",
		[LOCKLAB_VOID] = "Relaxed",    [LOCKLAB_ACQ_REL] = "AcqRel",
		[LOCKLAB_SEQ_CST] = "SeqCst",
	};
	struct label name = label_of("%s", name_of_order(order));

	if (is_assembly(op->dialect))
		return access_like(site->primitive, op->kind, order);
	if (speaks_kernel(op))
		return name;
	if (is_rust(site))
		return label_of("Ordering::%s", in_rust[order]);
	if (!uses_builtins(op, site))
		return label_of("memory_order_%s", name.text);
	for (char *c = name.text; *c; c++)
		*c = toupper(*c);
	return label_of("__ATOMIC_%s", name.text);
}

static int order_of_fence(int fence)
{
	if (fence == LOCKLAB_ACQUIRE_FENCE)
		return LOCKLAB_ACQUIRE;
	if (fence == LOCKLAB_RELEASE_FENCE)
		return LOCKLAB_RELEASE;
	return fence == LOCKLAB_ACQ_REL_FENCE ? LOCKLAB_ACQ_REL : LOCKLAB_SEQ_CST;
}

struct label spell_fence(const struct op *op, const struct locklab_site *site, int fence)
{
	static const char *const names[] = {
		[LOCKLAB_MB] = "smp_mb()",
		[LOCKLAB_RMB] = "smp_rmb()",
		[LOCKLAB_WMB] = "smp_wmb()",
		[LOCKLAB_BEFORE_ATOMIC] = "smp_mb__before_atomic()",
		[LOCKLAB_AFTER_ATOMIC] = "smp_mb__after_atomic()",
	};

	if (fence == NO_FENCE)
		return label_of("nothing");
	if (is_assembly(op->dialect))
		return fence_like(arch_of_mnemonic(site->primitive), site->primitive, fence);
	if (speaks_kernel(op))
		return label_of("%s", names[fence]);
	if (is_rust(site))
		return label_of("fence(%s)", spell_order(op, site, order_of_fence(fence)).text);
	return label_of("%satomic_thread_fence(%s)", uses_builtins(op, site) ? "__" : "",
			spell_order(op, site, order_of_fence(fence)).text);
}

struct label spell_strength(const struct op *op, const struct locklab_site *site, int strength)
{
	if (op->kind != OP_FENCE)
		return spell_order(op, site, strength);
	if (speaks_kernel(op) || is_assembly(op->dialect) || strength == NO_FENCE)
		return spell_fence(op, site, strength);
	return spell_order(op, site, order_of_fence(strength));
}

struct label fence_as_written(const struct op *op, const struct locklab_site *site)
{
	if (op->dialect == DIALECT_MACHINE ||
	    (op->dialect == DIALECT_C11 && !strcmp(site->primitive, "__sync_synchronize")))
		return label_of("%s", site->primitive);
	return spell_fence(op, site, op->what);
}

struct label instruction_with(const struct image *image, const struct op *op,
			      const struct locklab_site *site, int strength)
{
	const struct op changed = with_strength(*op, site, strength);

	if (!is_assembly(op->dialect))
		return instruction_for(image, &changed, site, false);
	return op->kind == OP_FENCE && strength == NO_FENCE ? (struct label){} :
							      spell_strength(op, site, strength);
}
