// SPDX-License-Identifier: GPL-2.0
/* The forms that an instruction has, which differ only in what they order. */
#include <string.h>

#include <linux/kernel.h>

#include "base/patterns.h"
#include "check/explain/instructions.h"

/* What a fence keeps in order: a read or a write, and a later one. A dsb waits, too. */
enum { RR = 1, RW = 2, WR = 4, WW = 8, ALL_PAIRS = 15, WAITS = 16, REFETCHES = 32 };

/* Weakest first. On Arm, the domain goes in between the two parts of a name. */
static const struct fence {
	int what;
	int orders;
	const char *riscv;
	const char *arm[2];
	const char *x86;
} fences[] = {
	{ NO_FENCE },
	{ FENCE_ISB, REFETCHES, .arm = { "isb" } },
	{ LOCKLAB_RMB, RR, "fence r, r" },
	{ FENCE_R_W, RW, "fence r, w" },
	{ FENCE_W_R, WR, "fence w, r" },
	{ LOCKLAB_ACQUIRE_FENCE, RR | RW, "fence r, rw", { "dmb", "ld" } },
	{ LOCKLAB_WMB, WW, "fence w, w", { "dmb", "st" } },
	{ LOCKLAB_RELEASE_FENCE, RW | WW, "fence rw, w" },
	{ FENCE_W_RW, WR | WW, "fence w, rw" },
	{ FENCE_RW_R, RR | WR, "fence rw, r" },
	{ LOCKLAB_ACQ_REL_FENCE, RR | RW | WW, "fence.tso" },
	{ LOCKLAB_MB, ALL_PAIRS, "fence rw, rw", { "dmb", "" }, "mfence" },
	{ FENCE_DSB_ST, WR | WW | WAITS, .arm = { "dsb", "st" } },
	{ FENCE_DSB, ALL_PAIRS | WAITS, .arm = { "dsb", "" } },
};

enum arch arch_of_mnemonic(const char *mnemonic)
{
	if (is_named(mnemonic, "fence* amo* lr.* sc.* [ls][bhwd] [ls][bhwd].* l[bhw]u"))
		return ARCH_RISCV64;
	return is_named(mnemonic, "ld* st* cas* swp* d[ms]b* isb*") ? ARCH_ARM64 : ARCH_X86_64;
}

static const struct fence *find_fence(int what)
{
	for (int i = 0; i < ARRAY_SIZE(fences); i++)
		if (fences[i].what == what)
			return &fences[i];
	return fences;
}

static const char *domain_of(const char *barrier, const char *accesses)
{
	if (is_named(barrier, "*?sy *b?ld *b?st"))
		return *accesses ? "" : "sy";
	return strstr(barrier, "osh") ? "osh" : "ish";
}

struct label fence_like(enum arch arch, const char *like, int what)
{
	const struct fence *fence = find_fence(what);
	const char *const names[] = { fence->x86, fence->arm[0], fence->riscv };
	struct label name = label_of("%s", names[arch] ?: "");

	if (arch == ARCH_ARM64 && fence->arm[1])
		label_append(&name, " %s%s", domain_of(like, fence->arm[1]), fence->arm[1]);
	return name;
}

/* An atomic operation ends in its size, after any "a" and "l". */
static struct label update_on_arm(const char *mnemonic, int order)
{
	const char *size = mnemonic + strlen(mnemonic) - is_named(mnemonic, "*[bh]"), *end = size;

	while (strchr("al", end[-1]))
		end--;
	if (*mnemonic == 's' && mnemonic[1] == 't' && is_acquire(order))
		return (struct label){};
	return label_of("%.*s%s%s%s", (int)(end - mnemonic), mnemonic, is_acquire(order) ? "a" : "",
			is_release(order) ? "l" : "", size);
}

/* Neither an ldp, an stp nor a load that extends the sign has a form like ldar. */
static struct label access_on_arm(const char *mnemonic, enum op_kind kind, int order)
{
	const char *mark = order == LOCKLAB_RELAXED ? "" : *mnemonic == 'l' ? "a" : "l";
	const char *tail = strchr(mnemonic, 'r');

	if (is_named(mnemonic, "*x[rp] *xr[bh]"))
		return label_of("%.2s%s%s", mnemonic, mark, strchr(mnemonic, 'x'));
	if (kind == OP_RMW)
		return update_on_arm(mnemonic, order);
	if (!tail || (*mark && tail[1] == 's'))
		return (struct label){};
	return label_of("%.2s%s%s", mnemonic, order == LOCKLAB_ACQUIRE ? "ap" : mark, tail);
}

static struct label access_on_riscv(const char *mnemonic, int order)
{
	const char *end = strstr(mnemonic, ".aq") ?: strstr(mnemonic, ".rl") ?: strchr(mnemonic, 0);

	return label_of("%.*s%s%s%s", (int)(end - mnemonic), mnemonic,
			is_acquire(order) || is_release(order) ? "." : "",
			is_acquire(order) ? "aq" : "", is_release(order) ? "rl" : "");
}

struct label access_like(const char *mnemonic, enum op_kind kind, int order)
{
	switch (arch_of_mnemonic(mnemonic)) {
	case ARCH_ARM64:
		return access_on_arm(mnemonic, kind, order);
	case ARCH_RISCV64:
		return access_on_riscv(mnemonic, order);
	default:
		return (struct label){};
	}
}

/* Whether the mask @one has less than @other, or more; and nothing else sets them apart. */
static bool is_beyond(int one, int other, bool stronger)
{
	return one != other && (one & other) == (stronger ? other : one);
}

/* The models of languages lack a few fences of RISC-V. A dsb for loads acts as that dmb does. */
static struct forms other_fences(const struct op *op, const char *mnemonic,
				 enum locklab_model model, bool stronger)
{
	int own = find_fence(op->what)->orders | (is_named(mnemonic, "dsb*") ? WAITS : 0);
	bool of_language = model == LOCKLAB_WEAK || model == LOCKLAB_C11;
	struct forms forms = {};

	for (const struct fence *fence = fences; fence < fences + ARRAY_SIZE(fences); fence++) {
		bool exists = fence->what == NO_FENCE ||
			      strlen(fence_like(arch_of_mnemonic(mnemonic), "", fence->what).text);

		if (!of_language || fence->what < FENCE_R_W || fence->what > FENCE_RW_R)
			add_form(&forms, fence->what,
				 exists && is_beyond(fence->orders, own, stronger));
	}
	return forms;
}

static int sides_of(int order)
{
	return is_acquire(order) | is_release(order) << 1;
}

/*
 * The form with both sides is seq_cst, as in &enum dialect, but for Arm's atomic operations. Only
 * recent machines have ldapr, or RISC-V's loads and stores with an ordering, so no repair does.
 */
static struct forms other_accesses(const struct op *op, const char *mnemonic, bool stronger)
{
	bool arm = arch_of_mnemonic(mnemonic) == ARCH_ARM64;
	bool exclusive = op->dialect == DIALECT_EXCLUSIVE,
	     update = op->kind == OP_RMW && !exclusive;
	bool single = op->kind != OP_RMW && !exclusive, drops = op->failure == LOCKLAB_VOID;
	struct forms all = {}, forms = {};

	if (single && stronger && !arm)
		return forms;
	add_form(&all, LOCKLAB_RELAXED, true);
	if (op->kind == OP_LOAD)
		add_form(&all, LOCKLAB_ACQUIRE, !arm || (single && !stronger));
	else
		add_form(&all, LOCKLAB_ACQUIRE, update && !drops);
	add_form(&all, LOCKLAB_RELEASE, op->kind == OP_RMW || (op->kind == OP_STORE && !arm));
	add_form(&all, LOCKLAB_ACQ_REL, arm && update && !drops);
	add_form(&all, LOCKLAB_SEQ_CST, !arm || op->kind != OP_RMW);
	for (const int *order = all.form; order < all.form + all.count; order++)
		add_form(&forms, *order,
			 strlen(access_like(mnemonic, op->kind, *order).text) &&
				 is_beyond(sides_of(*order), sides_of(op->order), stronger));
	return forms;
}

struct forms weaker_forms(const struct op *op, const char *mnemonic, enum locklab_model model)
{
	return is_access(op) ? other_accesses(op, mnemonic, false) :
			       other_fences(op, mnemonic, model, false);
}

struct forms stronger_forms(const struct op *op, const char *mnemonic, enum locklab_model model)
{
	return is_access(op) ? other_accesses(op, mnemonic, true) :
			       other_fences(op, mnemonic, model, true);
}
