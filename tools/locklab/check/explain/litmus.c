// SPDX-License-Identifier: GPL-2.0
/*
 * A fault as a litmus test for herd7: each thread's accesses in a straight line, with their
 * orderings and dependencies. It asks whether each load can find the value that it found in the
 * trace.
 */
#include <ctype.h>
#include <stdlib.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "base/buffer.h"
#include "check/explain/litmus.h"

#define UNFAIR "starvation and the order of entry are no outcomes of a litmus test"

struct variable *variable_of(struct litmus *l, const struct op *op)
{
	for (int i = 0; i < l->variables; i++)
		if (covers(&l->variable[i].op, op->address))
			return &l->variable[i];
	return NULL;
}

static struct label identifier(const struct litmus *l, const struct act *act)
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

/* A further turn of a wait loop: the same load of the same write, with no other effect between. */
static bool is_repetition(const struct litmus *l, int i)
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

/* The word that stands for the events of sev is no memory. */
static bool is_event(const struct litmus *l, const struct act *act)
{
	for (int i = 0; act->op.deed && i < l->w->acts; i++)
		if (l->w->act[i].op.deed == DEED_SEND_EVENT && overlap(&l->w->act[i].op, &act->op))
			return true;
	return false;
}

bool is_in_test(const struct litmus *l, int i)
{
	const struct act *act = &l->w->act[i];

	if (act->action)
		return *act->text;
	return !is_repetition(l, i) && !is_event(l, act) &&
	       (!is_store_exclusive(&act->op) || act_writes(act));
}

/* Returns NULL, or why the trace cannot be a test. */
static const char *check_acts(const struct litmus *l)
{
	const struct witness *w = l->w;
	int accesses = 0;

	for (const struct act *act = w->act; act < w->act + w->acts; act++) {
		if (is_handler_in(w, act->thread))
			return "a handler takes part, and herd7 has no interrupts";
		accesses += is_access(&act->op);
		if (w->cycle_from == NO_ACT)
			continue;
		if (is_event(l, act))
			return "its threads wait for an event, and herd7 has no wfe or sev";
		if (act >= w->act + w->cycle_from && act_writes(act) &&
		    written_by(act) != act->found)
			return "its threads write for ever, and a litmus test has an end";
	}
	return accesses > MAX_ACCESSES ? "the trace has more accesses than herd7 can take" : NULL;
}

/* Accesses are aligned, so the widest of those that overlap covers the others. */
static void add_variable(struct litmus *l, const struct act *act)
{
	for (const struct act *other = l->w->act; other < l->w->act + l->w->acts; other++)
		if (is_access(&other->op) && overlap(&other->op, &act->op) &&
		    other->op.size > act->op.size)
			act = other;
	l->variable[l->variables] = (struct variable){
		act->op, identifier(l, act),
		initial_value(l->image->storage, act->op.address, act->op.size)
	};
	l->variables++;
}

static void put_byte(u64 *whole, const struct variable *variable, const u8 *byte,
		     const struct op *from, u64 value)
{
	const struct op part = { .size = 1, .address = (u8 *)byte };

	*whole = overlay(&variable->op, *whole, &part, overlay(&part, 0, from, value));
}

/*
 * A trace need not begin in the initial state. A wait lasts for ever only on the value that stays.
 */
static void find_values(const struct litmus *l, struct variable *variable)
{
	for (const u8 *byte = variable->op.address; covers(&variable->op, byte); byte++) {
		const struct act *last = NULL;

		for (const struct act *act = l->w->act; act < l->w->act + l->w->acts; act++) {
			if (!is_access(&act->op) || !covers(&act->op, byte))
				continue;
			if (act_reads(act) && act->source[byte - act->op.address] == NO_ACT)
				put_byte(&variable->initial, variable, byte, &act->op, act->found);
			if (act_writes(act) && (!last || act->lands >= last->lands))
				last = act;
		}
		put_byte(&variable->final, variable, byte, last ? &last->op : &variable->op,
			 last ? written_by(last) : variable->initial);
		variable->has_final |= last && l->w->cycle_from != NO_ACT;
	}
}

/* Nothing of the algorithm's lies at such an address. */
static struct op data_of(int clash)
{
	return (struct op){ .size = sizeof(int), .address = (u8 *)(clash * sizeof(int)) };
}

static void find_variables(struct litmus *l)
{
	for (const struct act *act = l->w->act; act < l->w->act + l->w->acts; act++) {
		struct variable *variable;

		if (!is_access(&act->op) || is_event(l, act))
			continue;
		if (!variable_of(l, &act->op))
			add_variable(l, act);
		variable = variable_of(l, &act->op);
		variable->threads |= BIT(act->thread);
		variable->is_mixed |= variable->op.size != act->op.size;
		l->is_mixed |= variable->is_mixed;
	}
	for (int i = 0; i < l->variables; i++)
		find_values(l, &l->variable[i]);
	for (int k = 0; k < l->w->clashes; k++)
		l->variable[l->variables++] = (struct variable){ data_of(k), label_of("data%d", k),
								 .final = 2, .threads = ~0U,
								 .has_final = l->w->clash[k].how ==
									      CLASH_OVERWRITTEN };
}

bool uses_data(const struct litmus *l, int i, int k, struct act *access)
{
	const struct clash *clash = &l->w->clash[k];
	bool first = clash->from == i;

	*access = l->w->act[i];
	access->action = NULL;
	access->op = data_of(k);
	access->op.kind = clash->how == (first ? CLASH_MISSED : CLASH_READ) ? OP_LOAD : OP_STORE;
	access->op.value = 1 + (!first && clash->how == CLASH_OVERWRITTEN);
	access->found = !first;
	return first || clash->to == i;
}

void require(struct litmus *l, const char *format, ...)
{
	va_list args;

	fputs(ftell(l->condition) ? " /\\ " : "", l->condition);
	va_start(args, format);
	vfprintf(l->condition, format, args);
	va_end(args);
}

struct label as_comment(const char *text)
{
	struct label comment = label_of("%s", text);

	for (char *c = comment.text; (c = strpbrk(c, "*\""));)
		*c = ' ';
	return comment;
}

void write_preamble(struct litmus *l, const char *language, const char *note)
{
	fprintf(l->out, "%s %s\n\n(*\n * Result: Sometimes\n *\n * %s\n", language,
		l->image->algorithm->name, as_comment(l->w->title).text);
	if (*note)
		fprintf(l->out, " *\n * %s\n", note);
	fputs(" *)\n\n{\n", l->out);
}

static json_t *refusal_as_json(const char *refusal)
{
	return json_pack("{ss}", "refusal", refusal);
}

static json_t *test_as_json(struct litmus *l)
{
	const char *refusal = check_acts(l);
	struct buffer out, condition;
	json_t *json;

	if (refusal)
		return refusal_as_json(refusal);
	find_variables(l);
	buffer_open(&out);
	buffer_open(&condition);
	l->out = out.file;
	l->condition = condition.file;
	refusal = machine_of(l->image) == ARCHES ? write_in_c(l) : write_in_assembly(l);
	buffer_close(&condition);
	fprintf(l->out, "\nexists (%s)\n", condition.size ? condition.text : "true");
	buffer_close(&out);
	json = refusal ? refusal_as_json(refusal) : json_pack("{so}", "text", any_text(out.text));
	free(condition.text);
	free(out.text);
	return json;
}

json_t *litmus_as_json(const struct findings *findings, const struct code *code)
{
	const struct judgement judgement = judge(findings);
	struct litmus *l;
	json_t *json;

	if (judgement.fault < 0 && !judgement.worst)
		return refusal_as_json("no fault was found");
	if (code->kind->system)
		return refusal_as_json("its nodes exchange messages, and share no memory");
	if (judgement.fault == SHARING)
		return refusal_as_json("a litmus test shows what can happen, and not what cannot");
	if (judgement.fault > PROGRESS)
		return refusal_as_json(UNFAIR);
	l = xcalloc(1, sizeof(*l));
	l->w = judgement.worst;
	l->image = code->image;
	json = test_as_json(l);
	free(l);
	return json;
}
