// SPDX-License-Identifier: GPL-2.0
/* A litmus test in C, for Linux's model. */
#include <stdlib.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "check/explain/litmus.h"

/* The numbers that stand for pointers and other large values begin here. */
#define FIRST_TOKEN 1001

struct writer {
	struct litmus *test;
	const struct witness *w;
	FILE *out;
	struct values tokens;
	/*
	 * For each step of the thread at hand, the act of its load, or NO_ACT if that is left out.
	 */
	int load_at[SET_SIZE];
	/* Those steps that a barrier or an acquire orders before all that is still to come. */
	set settled;
	/* The steps whose "if" is open, outermost first. */
	int guard[SET_SIZE];
	int guards;
};

static long number_for(struct writer *l, const struct op *op, u64 value)
{
	long number = with_sign(value, op->size);

	return labs(number) < FIRST_TOKEN ? number :
					    FIRST_TOKEN + number_value(&l->tokens, value, INT_MAX);
}

/* A term that is always 0, but depends on these loads. */
static void write_dependency(struct writer *l, set steps)
{
	int step;

	for_each_member(step, steps & ~l->settled)
		if (l->load_at[step] != NO_ACT)
			fprintf(l->out, " + (r%d ^ r%d)", l->load_at[step], l->load_at[step]);
}

static void write_pointer(struct writer *l, const struct act *act)
{
	bool bare = is_empty(act->on.addr & ~l->settled);

	fputs(bare ? "" : "(", l->out);
	fputs(variable_of(l->test, &act->op)->name.text, l->out);
	write_dependency(l, act->on.addr);
	fputs(bare ? "" : ")", l->out);
}

static void write_value(struct writer *l, const struct act *act, long number)
{
	fprintf(l->out, "%ld", number);
	write_dependency(l, act->on.data);
}

static void indent(struct writer *l)
{
	for (int i = 0; i <= l->guards; i++)
		fputc('\t', l->out);
}

static void close_guards(struct writer *l, int kept)
{
	while (l->guards > kept) {
		l->guards--;
		indent(l);
		fputs("}\n", l->out);
	}
}

/*
 * Before a write. herd7 tries both ways at each "if", so one stays open for as long as that adds
 * no ordering, and none is written for what is ordered anyway.
 */
static void write_guards(struct writer *l, const struct act *act)
{
	bool releases = !act->action &&
			(act->op.order == LOCKLAB_RELEASE || act->op.order == LOCKLAB_FULL);
	set wanted = act->on.ctrl & ~l->settled, harmless = act->on.ctrl | l->settled;
	int kept = 0, step;

	if (releases)
		return;
	while (kept < l->guards && has(&harmless, l->guard[kept]))
		wanted &= ~only(l->guard[kept++]);
	close_guards(l, kept);
	for_each_member(step, wanted) {
		const struct act *load = &l->w->act[max(l->load_at[step], 0)];

		if (l->load_at[step] == NO_ACT)
			continue;
		indent(l);
		fprintf(l->out, "if (r%d == %ld) {\n", l->load_at[step],
			number_for(l, &load->op, load->found));
		l->guard[l->guards++] = step;
	}
}

static void write_atomic(struct writer *l, const struct act *act, int i)
{
	static const char *const suffixes[] = { "_relaxed", "_acquire", "_release", "", "" };
	const struct op *op = &act->op;
	long found = number_for(l, op, act->found), new = number_for(l, op, written_by(act));

	if (op->order != LOCKLAB_VOID)
		fprintf(l->out, "r%d = ", i);
	if (op->what == LOCKLAB_XCHG || op->what == LOCKLAB_CMPXCHG) {
		fprintf(l->out, "%sxchg%s(", op->what == LOCKLAB_XCHG ? "" : "cmp",
			suffixes[op->order]);
		write_pointer(l, act);
		if (op->what == LOCKLAB_CMPXCHG)
			fprintf(l->out, ", %ld", number_for(l, op, op->expected));
		fputs(", ", l->out);
		write_value(l, act, new);
	} else {
		fprintf(l->out, "atomic_%sadd%s(", op->order == LOCKLAB_VOID ? "" : "fetch_",
			suffixes[op->order]);
		write_value(l, act, new - found);
		fputs(", ", l->out);
		write_pointer(l, act);
	}
}

static bool has_register(const struct act *act)
{
	return act_reads(act) && act->op.order != LOCKLAB_VOID;
}

static void write_access(struct writer *l, const struct act *act, int i)
{
	const struct op *op = &act->op;
	bool ordered = op->order != LOCKLAB_RELAXED;

	if (act_writes(act))
		write_guards(l, act);
	indent(l);
	if (op->kind == OP_RMW) {
		write_atomic(l, act, i);
	} else if (op->kind == OP_LOAD) {
		fprintf(l->out, "r%d = %s", i,
			op->plain ? "*" :
			ordered	  ? "smp_load_acquire(" :
				    "READ_ONCE(*");
		write_pointer(l, act);
	} else {
		fputs(op->plain ? "*" : ordered ? "smp_store_release(" : "WRITE_ONCE(*", l->out);
		write_pointer(l, act);
		fputs(op->plain ? " = " : ", ", l->out);
		write_value(l, act, number_for(l, op, op->value));
	}
	fputs(op->plain ? ";" : ");", l->out);
	if (op->kind == OP_RMW && !act_writes(act))
		ordered = false;
	if (ordered && op->order == LOCKLAB_FULL)
		l->settled = below(act->step + 1);
	if (ordered && op->order == LOCKLAB_ACQUIRE)
		l->settled |= only(act->step);
	if (!has_register(act))
		return;
	l->load_at[act->step] = i;
	require(l->test, "%d:r%d=%ld", act->thread, i, number_for(l, op, act->found));
}

static void write_section(struct writer *l, int i)
{
	struct act act;

	for (int k = 0; k < l->w->clashes; k++) {
		if (!uses_data(l->test, i, k, &act))
			continue;
		if (act_writes(&act))
			write_guards(l, &act);
		indent(l);
		if (act_writes(&act)) {
			fprintf(l->out, "WRITE_ONCE(*data%d, %llu);\n", k, act.op.value);
			continue;
		}
		fprintf(l->out, "r%d = READ_ONCE(*data%d);\n", l->w->acts + k, k);
		require(l->test, "%d:r%d=%llu", act.thread, l->w->acts + k, act.found);
	}
}

static void write_heading(struct writer *l, int thread)
{
	const char *comma = "";

	fprintf(l->out, "\nP%d(", thread);
	for (int i = 0; i < l->test->variables; i++) {
		if (!(l->test->variable[i].threads >> thread & 1))
			continue;
		fprintf(l->out, "%sint *%s", comma, l->test->variable[i].name.text);
		comma = ", ";
	}
	fputs(")\n{\n", l->out);
}

static void write_fence(struct writer *l, const struct act *act)
{
	indent(l);
	fprintf(l->out, "%s;", spell_fence(&(struct op){}, NULL, act->op.what).text);
	for (int step = 0; act->op.what == LOCKLAB_MB && step < SET_SIZE; step++)
		l->settled |= only_if(l->load_at[step] != NO_ACT, only(step));
}

static void write_thread(struct writer *l, int thread)
{
	bool empty = true;

	write_heading(l, thread);
	memset(l->load_at, NO_ACT, sizeof(l->load_at));
	l->settled = NOTHING;
	for (int i = 0; i < l->w->acts; i++) {
		const struct act *act = &l->w->act[i];

		if (act->thread != thread || !is_in_test(l->test, i) ||
		    (act->op.kind == OP_FENCE && !fence_of(&act->op)))
			continue;
		if (act->action) {
			indent(l);
			fprintf(l->out, "// %s\n", act->text);
			write_section(l, i);
			continue;
		}
		if (is_access(&act->op))
			write_access(l, act, i);
		else
			write_fence(l, act);
		fprintf(l->out, " // line %d\n", act->place.line);
		empty = false;
	}
	close_guards(l, 0);
	fputs(empty ? "\tint idle;\n}\n" : "}\n", l->out);
}

static const char *refusal_for(const struct litmus *test)
{
	for (const struct act *act = test->w->act; act < test->w->act + test->w->acts; act++) {
		bool is_linux = test->w->model != LOCKLAB_C11 && act->op.order <= LOCKLAB_VOID &&
				!act->op.failure && !(fence_of(&act->op) >> LOCKLAB_ACQUIRE_FENCE);

		if (is_assembly(act->op.dialect) && (!is_linux || is_access(&act->op)))
			return "its assembly has a test only under the model of its machine";
		if (!is_linux)
			return "the fault is in C11's terms, and the tests are in Linux's";
	}
	return test->is_mixed ? "it has accesses of mixed sizes, which herd7's Linux model lacks" :
				NULL;
}

const char *write_in_c(struct litmus *test)
{
	struct writer l = { test, test->w, test->out };

	if (refusal_for(test))
		return refusal_for(test);
	write_preamble(test, "C",
		       label_of("Numbers from %d on stand for pointers and large values.",
				FIRST_TOKEN)
			       .text);
	for (const struct variable *at = test->variable; at < test->variable + test->variables;
	     at++) {
		fprintf(l.out, "\t%s=%ld;\n", at->name.text, number_for(&l, &at->op, at->initial));
		if (at->has_final)
			require(test, "%s=%ld", at->name.text, number_for(&l, &at->op, at->final));
	}
	fputs("}\n", l.out);
	for (int thread = 0; thread < test->image->all_threads; thread++)
		write_thread(&l, thread);
	values_free(&l.tokens);
	return NULL;
}
