// SPDX-License-Identifier: GPL-2.0
/*
 * A fault as a litmus test for herd7: each thread's accesses in a straight line, with their
 * orderings and dependencies. It asks whether each load can find the value that it found in the
 * trace.
 */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "check/explain/explain.h"

/* herd7 tries every write for every read, so it would not end on more. */
#define MAX_ACCESSES 128
/* The numbers that stand for pointers and other large values begin here. */
#define FIRST_TOKEN 1001

struct variable {
	struct op op;
	struct label name;
	u64 initial;
	u32 threads;
	int last_write;
};

struct writer {
	const struct witness *w;
	const struct image *image;
	FILE *out;
	FILE *condition;
	struct variable variable[MAX_ACCESSES];
	int variables;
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

static struct variable *variable_of(struct writer *l, const struct op *op)
{
	for (int i = 0; i < l->variables; i++)
		if (overlap(&l->variable[i].op, op))
			return &l->variable[i];
	return NULL;
}

static struct label identifier(const struct writer *l, const struct act *act)
{
	struct label name = name_at(l->image, &act->op, act->place);
	char *to = name.text;

	for (const char *from = name.text; *from; from++)
		if (isalnum((unsigned char)*from))
			*to++ = *from;
		else if (to > name.text && to[-1] != '_')
			*to++ = '_';
	to -= to > name.text && to[-1] == '_';
	*to = '\0';
	/* The prefix keeps it apart from registers and from herd7's own words. */
	name = label_of("v_%.100s", name.text);
	for (int i = 0; i < l->variables; i++)
		if (!strcmp(l->variable[i].name.text, name.text))
			return label_of("%.110s_%d", name.text, l->variables);
	return name;
}

/* Returns NULL, or why the trace cannot be a test. */
static const char *find_variables(struct writer *l)
{
	int accesses = 0;

	for (int i = 0; i < l->w->acts; i++) {
		const struct act *act = &l->w->act[i];
		struct variable *variable;

		if (l->w->model == LOCKLAB_C11 || act->op.order > LOCKLAB_VOID || act->op.failure ||
		    (act->op.kind == OP_FENCE && fence_of(&act->op) >> LOCKLAB_ACQUIRE_FENCE))
			return "the fault is in C11's terms, and the tests are in Linux's";
		if (act->action || !is_access(&act->op))
			continue;
		if (++accesses > MAX_ACCESSES)
			return "the trace has more accesses than herd7 can take";
		variable = variable_of(l, &act->op);
		if (!variable) {
			variable = &l->variable[l->variables];
			*variable = (struct variable){ act->op, identifier(l, act),
						       initial_value(l->image->storage,
								     act->op.address, act->op.size),
						       .last_write = NO_ACT };
			l->variables++;
		}
		if (variable->op.address != act->op.address || variable->op.size != act->op.size)
			return "it has accesses of mixed sizes, which herd7's Linux model lacks";
		variable->threads |= 1U << act->thread;
		/* A trace need not begin in the initial state. */
		if (act_reads(act) && act->source[0] == NO_ACT)
			variable->initial = act->found;
		if (!act_writes(act))
			continue;
		if (l->w->cycle_from != NO_ACT && i >= l->w->cycle_from &&
		    written_by(act) != act->found)
			return "its threads write for ever, and a litmus test has an end";
		if (variable->last_write == NO_ACT ||
		    act->lands >= l->w->act[variable->last_write].lands)
			variable->last_write = i;
	}
	return NULL;
}

static long number_for(struct writer *l, const struct op *op, u64 value)
{
	int unused_bits = 64 - 8 * op->size;
	long number = (s64)(value << unused_bits) >> unused_bits;

	return labs(number) < FIRST_TOKEN ? number :
					    FIRST_TOKEN + number_value(&l->tokens, value, INT_MAX);
}

static __printf(2, 3) void require(struct writer *l, const char *format, ...)
{
	va_list args;

	fputs(ftell(l->condition) ? " /\\ " : "", l->condition);
	va_start(args, format);
	vfprintf(l->condition, format, args);
	va_end(args);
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
	fputs(variable_of(l, &act->op)->name.text, l->out);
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
	require(l, "%d:r%d=%ld", act->thread, i, number_for(l, op, act->found));
}

/* Each clash has a variable of its own, which stands for the data that the algorithm protects. */
static void write_section(struct writer *l, const struct act *act, int i)
{
	for (int k = 0; k < l->w->clashes; k++) {
		const struct clash *clash = &l->w->clash[k];
		bool first = clash->from == i;

		if (!first && clash->to != i)
			continue;
		if (clash->how == (first ? CLASH_MISSED : CLASH_READ)) {
			indent(l);
			fprintf(l->out, "r%d = READ_ONCE(*data%d);\n", l->w->acts + k, k);
			require(l, "%d:r%d=%d", act->thread, l->w->acts + k, !first);
			continue;
		}
		write_guards(l, act);
		indent(l);
		fprintf(l->out, "WRITE_ONCE(*data%d, %d);\n", k,
			1 + (!first && clash->how == CLASH_OVERWRITTEN));
		if (first && clash->how == CLASH_OVERWRITTEN)
			require(l, "data%d=2", k);
	}
}

static void write_heading(struct writer *l, int thread)
{
	const char *comma = "";

	fprintf(l->out, "\nP%d(", thread);
	for (int i = 0; i < l->variables; i++) {
		if (!(l->variable[i].threads >> thread & 1))
			continue;
		fprintf(l->out, "%sint *%s", comma, l->variable[i].name.text);
		comma = ", ";
	}
	for (int k = 0; k < l->w->clashes; k++, comma = ", ")
		fprintf(l->out, "%sint *data%d", comma, k);
	fputs(")\n{\n", l->out);
}

/* A further turn of a wait loop: the same load of the same write, with no other effect between. */
static bool is_repetition(const struct writer *l, int i)
{
	const struct act *act = &l->w->act[i];

	for (int k = i; !act->action && act->op.kind == OP_LOAD && k--;) {
		const struct act *earlier = &l->w->act[k];

		if (earlier->thread != act->thread || (earlier->action && !*earlier->text))
			continue;
		if (earlier->action || earlier->op.kind != OP_LOAD)
			break;
		if (l->w->cycle_from != NO_ACT && i >= l->w->cycle_from &&
		    earlier->site == act->site && earlier->op.address == act->op.address &&
		    earlier->source[0] == act->source[0])
			return true;
	}
	return false;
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

		if (act->thread != thread || (act->action && !*act->text) ||
		    (!act->action && act->op.kind == OP_FENCE && !fence_of(&act->op)) ||
		    is_repetition(l, i))
			continue;
		if (act->action) {
			indent(l);
			fprintf(l->out, "// %s\n", act->text);
			write_section(l, act, i);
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

static void write_test(struct writer *l)
{
	fprintf(l->out, "C %s\n\n(*\n * Result: Sometimes\n *\n * ", l->image->algorithm->name);
	for (const char *c = l->w->title; *c; c++)
		fputc(strchr("*\"", *c) ? ' ' : *c, l->out);
	fprintf(l->out,
		"\n *\n * Numbers from %d on stand for pointers and large values.\n *)\n\n{\n",
		FIRST_TOKEN);
	for (int i = 0; i < l->variables; i++) {
		const struct variable *variable = &l->variable[i];
		const struct op *op = &variable->op;

		fprintf(l->out, "\t%s=%ld;\n", variable->name.text,
			number_for(l, op, variable->initial));
		/* A wait lasts for ever only on the value that stays. */
		if (l->w->cycle_from != NO_ACT && variable->last_write != NO_ACT)
			require(l, "%s=%ld", variable->name.text,
				number_for(l, op, written_by(&l->w->act[variable->last_write])));
	}
	fputs("}\n", l->out);
	for (int thread = 0; thread < l->image->all_threads; thread++)
		write_thread(l, thread);
}

json_t *litmus_as_json(const struct findings *findings, const struct code *code)
{
	struct writer *l = xcalloc(1, sizeof(*l));
	int fault = judge(findings).fault;
	char *text, *condition;
	const char *refusal;
	size_t size, length;
	json_t *json;

	l->w = judge(findings).worst;
	l->image = code->image;
	if (fault < 0 && !l->w)
		refusal = "no fault was found";
	else if (code->kind->system)
		refusal = "its nodes exchange messages, and share no memory";
	else if (fault == SHARING)
		refusal = "a litmus test shows what can happen, and not what cannot";
	else if (fault > PROGRESS)
		refusal = "starvation and the order of entry are no outcomes of a litmus test";
	else
		refusal = find_variables(l);
	if (refusal) {
		free(l);
		return json_pack("{ss}", "refusal", refusal);
	}
	l->out = open_memstream(&text, &size);
	l->condition = open_memstream(&condition, &length);
	if (!l->out || !l->condition)
		fail(STATUS_CANNOT, "out of memory");
	write_test(l);
	fclose(l->condition);
	fprintf(l->out, "\nexists (%s)\n", length ? condition : "true");
	fclose(l->out);
	json = json_pack("{so}", "text", any_text(text));
	values_free(&l->tokens);
	free(condition);
	free(text);
	free(l);
	return json;
}
