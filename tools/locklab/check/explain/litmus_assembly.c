// SPDX-License-Identifier: GPL-2.0
/* A litmus test in a machine's assembly: a column for each thread. */
#include <ctype.h>
#include <stdlib.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "check/explain/listing.h"

#define MIXED_NOTE "It has accesses of mixed sizes, so herd7 needs -variant mixed, and no -optace."

static bool has_top_bit(const struct litmus *test, const struct variable *variable)
{
	for (const struct act *act = test->w->act; act < test->w->act + test->w->acts; act++)
		if (is_access(&act->op) && overlap(&act->op, &variable->op) &&
		    (act->found | (act_writes(act) ? written_by(act) : 0)) >> 31)
			return true;
	return variable->initial >> 31;
}

/*
 * herd7's RISC-V has no atomic operation on less than a word, and extends no sign. So a variable
 * without parts is widened until neither matters.
 */
static int size_in_test(const struct litmus *test, const struct variable *variable, int size)
{
	if (machine_of(test->image) != ARCH_RISCV64 || variable->is_mixed)
		return size;
	return has_top_bit(test, variable) ? sizeof(u64) : max_t(int, size, sizeof(u32));
}

/* A sum wraps no longer. */
static void widen(struct act *act, int size)
{
	if (act->op.kind == OP_RMW && act->op.what == LOCKLAB_ADD)
		act->op.value = (written_by(act) - act->found) & mask_of(size);
	act->op.size = size;
}

/*
 * herd7 lacks a few operations, and with mixed sizes every AMO. A swap or a pair takes its place.
 */
static void simplify(const struct litmus *test, struct act *act)
{
	bool by_pair = machine_of(test->image) == ARCH_RISCV64 && test->is_mixed;
	struct op *op = &act->op;

	if (op->kind != OP_RMW || op->what == LOCKLAB_CMPXCHG ||
	    !(by_pair || op->what >= RMW_NAND || op->wide))
		return;
	op->value = written_by(act);
	op->expected = act->found;
	op->what = by_pair ? LOCKLAB_CMPXCHG : LOCKLAB_XCHG;
}

/* The loads that all accesses from act @from on depend on by address; or all stores, by control. */
static set lasting(const struct listing *l, int from, bool by_address)
{
	const struct witness *w = l->test->w;
	set common = ~NOTHING;
	bool any = false;

	for (const struct act *act = w->act + from; act < w->act + w->acts; act++) {
		if (act->thread != l->thread || !act->step ||
		    !(by_address || act->section || act_writes(act)))
			continue;
		common &= by_address ? act->on.addr : act->on.ctrl;
		any = true;
	}
	return only_if(any, common);
}

static void put_fence(struct listing *l, const struct label *fence)
{
	if (*fence->text)
		words_add(&l->line, "%s", fence->text);
}

/* An isb has left its mark only in the dependencies of what follows. */
static void write_fence(struct listing *l, int i)
{
	const struct act *act = &l->test->w->act[i];
	const struct sequence as = compiled(machine_of(l->test->image), act->op, false);

	if (act->op.what == FENCE_ISB) {
		branch_on_steps(l, lasting(l, i, true));
		l->settled |= l->branched;
	}
	put_fence(l, &as.access);
}

static void write_access(struct listing *l, const struct act *original, int i)
{
	struct act act = *original;
	enum arch arch = machine_of(l->test->image);
	const struct variable *variable = variable_of(l->test, &act.op);
	struct sequence as;

	simplify(l->test, &act);
	widen(&act, size_in_test(l->test, variable, act.op.size));
	if (arch == ARCH_RISCV64 && act.op.size < sizeof(u32) &&
	    (act.op.kind == OP_RMW || is_load_exclusive(&act.op)))
		l->refusal = "herd7's RISC-V has no atomic operation on a part of a word";
	if (act.op.kind != OP_LOAD)
		branch_on_steps(l, act.on.ctrl & lasting(l, i, false));
	as = compiled(arch, act.op, act.op.kind == OP_RMW && !act_writes(&act));
	put_fence(l, &as.before);
	l->syntax->write_access(l, &act, &as);
	put_fence(l, &as.after);
}

static void note_line(struct listing *l, int line)
{
	char **last = &l->line.list[l->line.count - 1];
	char *bare = *last;

	*last = xasprintf("%s (* line %d *)", bare, line);
	free(bare);
}

static void write_act(struct listing *l, int i)
{
	const struct witness *w = l->test->w;
	const struct act *act = &w->act[i];
	size_t lines = l->line.count;
	struct act access;

	if (act->action)
		words_add(&l->line, "(* %.100s *)", as_comment(act->text).text);
	else if (is_access(&act->op))
		write_access(l, act, i);
	else
		write_fence(l, i);
	if (!act->action && l->line.count > lines)
		note_line(l, act->place.line);
	for (int k = 0; k < w->clashes; k++)
		if (uses_data(l->test, i, k, &access))
			write_access(l, &access, i);
}

static void declare_variable(struct litmus *test, const struct variable *variable)
{
	fprintf(test->out, "\tuint%d_t %s=%s;\n",
		8 * size_in_test(test, variable, variable->op.size), variable->name.text,
		number_text(variable->initial).text);
	if (variable->has_final)
		require(test, "%s=%s", variable->name.text, number_text(variable->final).text);
}

/* Unless herd7 is told otherwise, it takes a register for an int. */
static void declare_registers(const struct listing *l)
{
	for (int number = l->syntax->scratch; number < l->registers; number++) {
		const char *preset = l->preset[number].text;

		fprintf(l->test->out, "\t%s%d:%s%s%s;\n", isalpha(*preset) ? "" : "uint64_t ",
			l->thread, l->syntax->name(number, sizeof(u64)).text, *preset ? "=" : "",
			preset);
	}
}

static int width_of(const struct listing *l)
{
	size_t width = 0;

	for (size_t i = 0; i < l->line.count; i++)
		width = max(width, strlen(l->line.list[i]));
	return width;
}

static void write_columns(FILE *out, const struct listing *all, int threads)
{
	size_t rows = 0;

	for (int thread = 0; thread < threads; thread++)
		rows = max(rows, all[thread].line.count);
	for (size_t row = 0; row < rows; row++)
		for (const struct listing *l = all; l < all + threads; l++)
			fprintf(out, " %-*s %s", width_of(l),
				row < l->line.count ? l->line.list[row] : "",
				l < all + threads - 1 ? "|" : ";\n");
}

const char *write_in_assembly(struct litmus *test)
{
	const struct syntax *syntax = &syntaxes[machine_of(test->image)];
	int threads = test->image->all_threads;
	struct listing *all = xcalloc(threads, sizeof(*all));
	const char *refusal = NULL;

	write_preamble(test, syntax->language, test->is_mixed ? MIXED_NOTE : "");
	for (int i = 0; i < test->variables; i++)
		declare_variable(test, &test->variable[i]);
	for (struct listing *l = all; l < all + threads; l++) {
		*l = (struct listing){ test, syntax, l - all, .registers = syntax->scratch };
		words_add(&l->line, "P%d", l->thread);
		for (int i = 0; i < test->w->acts; i++)
			if (test->w->act[i].thread == l->thread && is_in_test(test, i))
				write_act(l, i);
		declare_registers(l);
		refusal = refusal ?: l->refusal;
	}
	fputs("}\n\n", test->out);
	write_columns(test->out, all, threads);
	for (struct listing *l = all; l < all + threads; l++)
		words_free(&l->line);
	free(all);
	return refusal;
}
