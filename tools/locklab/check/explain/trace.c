// SPDX-License-Identifier: GPL-2.0
/* A witness in words, step by step, with notes where memory does the unexpected. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <linux/string.h>

#include "base/patterns.h"
#include "check/explain/explain.h"
#include "check/run/program.h"

/* @step is the JSON of each act, or NULL if that is not shown; @number counts those that are. */
struct teller {
	const struct witness *w;
	const struct image *image;
	const struct inquiry *inquiry;
	json_t **step;
	int *number;
};

/* A file's name need not be UTF-8; then what is not ASCII becomes '?'. */
json_t *any_text(const char *text)
{
	json_t *json = json_string(text);
	char *copy;

	if (json)
		return json;
	copy = xstrdup(text);
	for (char *c = copy; *c; c++)
		if (*c & 0x80)
			*c = '?';
	json = json_string(copy);
	free(copy);
	return json;
}

json_t *with_place(json_t *object, struct place place)
{
	put(object, "file", any_text(place.name ?: ""));
	put(object, "line", json_integer(place.line));
	put(object, "path", any_text(place.file ?: ""));
	return object;
}

struct label variable_at(const struct image *image, const struct op *op,
			 const struct locklab_site *site)
{
	if (!is_access(op))
		return (struct label){};
	return without_indexes(name_at(image, op, place_of_site(site)));
}

static struct label value_text(const struct teller *t, const struct act *act, u64 value)
{
	return value_at(t->image, &act->op, act->place, value);
}

static char *describe_access(const struct teller *t, const struct act *act, const char **action)
{
	struct label name = name_at(t->image, &act->op, act->place);
	struct label found = value_text(t, act, act->found);

	*action = !act_writes(act) ? "read" : act_reads(act) ? "rmw" : "write";
	if (is_store_exclusive(&act->op) && act_writes(act))
		*action = "write";
	if (act->op.expires)
		return xasprintf("(%s is gone)", name.text);
	if (act->op.sliced)
		return xasprintf("%s is %s", name.text,
				 !act_writes(act) ? "read" :
				 act_reads(act)	  ? "updated" :
						    "written");
	if (is_store_exclusive(&act->op))
		return xasprintf("%s = %s %s", name.text, value_text(t, act, act->op.value).text,
				 act_writes(act) ? "succeeds" : "fails");
	if (!act_writes(act))
		return xasprintf("%s == %s%s", name.text, found.text,
				 act->op.kind == OP_RMW ? ", no swap" : "");
	if (act_reads(act))
		return xasprintf("%s: %s -> %s", name.text, found.text,
				 value_text(t, act, written_by(act)).text);
	return xasprintf("%s = %s", name.text, value_text(t, act, written_by(act)).text);
}

/* A step of a program's library, or the landing of its store. */
static char *describe_call(const struct teller *t, const struct act *act, const char **action)
{
	const struct act *step = act->op.deed ? act : &t->w->act[act->store];
	struct label words = describe_deed(t->image, &step->op, step->found);

	*action = act->action ?: "call";
	if (!*words.text)
		return NULL;
	return xasprintf(step == act ? "%s" : "('%s' reaches memory)", words.text);
}

/* The act has what the machine has made of this. */
static struct op op_in_source(const struct teller *t, const struct act *act)
{
	struct op op = op_as_written(t->inquiry->code->automaton, act);

	amend(&op, act->site, &t->inquiry->amendments);
	return op;
}

/* The mnemonic of assembly that is amended; else it is empty. */
static struct label weakened_form(const struct teller *t, const struct act *act)
{
	const struct amendments *all = &t->inquiry->amendments;

	for (int i = 0; i < all->count; i++)
		if (all->list[i].site == act->site && is_assembly(act->op.dialect))
			return spell_strength(&act->op, act->site, all->list[i].to);
	return (struct label){};
}

static char *describe_fence(const struct teller *t, const struct act *act)
{
	const struct op op = op_in_source(t, act);
	const struct label weakened = weakened_form(t, act);

	if (op.what == NO_FENCE)
		return NULL;
	return xstrdup(*weakened.text ? weakened.text : fence_as_written(&op, act->site).text);
}

/* NULL for what is not worth a line. */
static char *describe(const struct teller *t, const struct act *act, const char **action)
{
	const char *ignored;
	char *store, *text;

	*action = act->action ?: "fence";
	if (act->op.deed ||
	    (act->action && !strcmp(act->action, "memory") && t->w->act[act->store].op.deed))
		return describe_call(t, act, action);
	if (!act->action && is_access(&act->op))
		return describe_access(t, act, action);
	if (!act->action)
		return describe_fence(t, act);
	if (strcmp(act->action, "memory"))
		return *act->action && *act->text ? xstrdup(act->text) : NULL;
	store = describe_access(t, &t->w->act[act->store], &ignored);
	text = xasprintf("(%s reaches memory)", store);
	free(store);
	return text;
}

/* Each std::thread has an object with virtual functions, whose long names tell nothing. */
static bool is_clutter(const struct teller *t, const struct act *act, const char *text)
{
	const int *race = t->w->race;

	return is_program(t->image) && strstr(text, "&vtable for std::") &&
	       (race[0] == race[1] || (act != &t->w->act[race[0]] && act != &t->w->act[race[1]]));
}

static void put_ordering(json_t *step, const struct teller *t, const struct act *act)
{
	bool fails = act->op.kind == OP_RMW && !act_writes(act);
	const struct op op = op_in_source(t, act);
	struct label instruction = weakened_form(t, act);

	if (!*instruction.text && !op.expires)
		instruction = instruction_for(t->image, &op, act->site, fails);
	put(step, "instruction", any_text(instruction.text));
	if (is_access(&op))
		put(step, "order", json_string(order_name(&op, act->site, fails)));
}

static json_t *step_as_json(const struct teller *t, const struct act *act)
{
	const char *action;
	char *text = describe(t, act, &action);
	struct place place = act->place;
	json_t *step;

	if (!text || is_clutter(t, act, text)) {
		free(text);
		return NULL;
	}
	/* A thread's start and its return are no lines of the user's. */
	if (act->op.deed && is_named(place.file ?: "", "*/check/include/locklab/*"))
		place = (struct place){};
	step = json_pack("{si,ss,so,ss,ss,ss,so,so}", "lane", act->thread, "action", action, "text",
			 any_text(text), "note", "", "order", "", "instruction", "", "source",
			 any_text(source_at(place).text), "function",
			 any_text(place.function ?: ""));
	if (!act->action && !act->op.deed)
		put_ordering(step, t, act);
	free(text);
	return with_place(step, place);
}

static __printf(3, 4) void remark(const struct teller *t, int act, const char *format, ...)
{
	const char *before = json_string_value(json_object_get(t->step[act], "note"));
	char note[512], *both;
	va_list args;

	va_start(args, format);
	vsnprintf(note, sizeof(note), format, args);
	va_end(args);
	if (!before || strstr(before, note))
		return;
	both = xasprintf("%s%s%s", before, *before ? "; " : "", note);
	put(t->step[act], "note", any_text(both));
	free(both);
}

static int lands(const struct witness *w, int act)
{
	return act == NO_ACT ? -1 : w->act[act].lands;
}

/* Of the writes told before the read, the last to land that it has missed. */
static int missed_by(const struct witness *w, int read)
{
	const struct act *act = &w->act[read];
	int missed = NO_ACT;

	for (int i = read; i--;) {
		const struct act *write = &w->act[i];

		if (!overlap(&write->op, &act->op) || write->cpu == act->cpu ||
		    !act_writes(write) || write->lands <= lands(w, missed))
			continue;
		for (int byte = 0; byte < act->op.size; byte++)
			if (covers(&write->op, act->op.address + byte) && act->source[byte] != i &&
			    write->lands > lands(w, act->source[byte]))
				missed = i;
	}
	return missed;
}

static void remark_on_read(const struct teller *t, int read)
{
	const struct witness *w = t->w;
	const struct act *act = &w->act[read];
	int missed = missed_by(w, read);
	struct label value;

	if (is_store_exclusive(&act->op))
		return;
	for (int byte = 0; byte < act->op.size; byte++)
		if (act->source[byte] > read)
			remark(t, read, "late: later stores pass it, and it reads that of step %d",
			       t->number[act->source[byte]]);
	if (missed == NO_ACT || (act_writes(act) && has_axioms(w->model)))
		return;
	value = value_text(t, &w->act[missed], written_by(&w->act[missed]));
	if (!has_axioms(w->model)) {
		remark(t, read, "stale: %s's store of %s is still in its store buffer",
		       thread_name(t->image, w->act[missed].thread).text, value.text);
		return;
	}
	remark(t, read, "stale: the latest value is %s, from step %d", value.text,
	       t->number[missed]);
	remark(t, missed, "%s does not see this yet", thread_name(t->image, act->thread).text);
}

static void remark_on_write(const struct teller *t, int write)
{
	const struct witness *w = t->w;
	const struct act *act = &w->act[write];

	for (int i = write + 1; !has_axioms(w->model) && i < w->acts && i < act->lands; i++) {
		if (w->act[i].cpu != act->cpu || act_reads(&w->act[i]) || w->act[i].section) {
			remark(t, write, "delayed in the store buffer");
			return;
		}
	}
	for (int i = 0; has_axioms(w->model) && i < write; i++) {
		if (!overlap(&w->act[i].op, &act->op) || !act_writes(&w->act[i]) ||
		    w->act[i].lands < act->lands)
			continue;
		remark(t, i, "delayed until after step %d", t->number[write]);
		remark(t, write, "%s's store of step %d lands after this one",
		       thread_name(t->image, w->act[i].thread).text, t->number[i]);
	}
}

static void remark_on_clash(const struct teller *t, const struct clash *clash)
{
	static const char *const formats[] = {
		[CLASH_MISSED] = "its reads of the data can miss what",
		[CLASH_OVERWRITTEN] = "its writes of the data can be undone by what",
		[CLASH_READ] = "its writes of the data can be seen by what",
	};

	remark(t, clash->from, "%s %s %s at step %d", formats[clash->how],
	       thread_name(t->image, t->w->act[clash->to].thread).text,
	       clash->how == CLASH_READ ? "read" : "wrote", t->number[clash->to]);
}

static void add_remarks(const struct teller *t)
{
	const struct witness *w = t->w;

	for (int i = 0; w->model != LOCKLAB_SC && i < w->acts; i++) {
		if (w->act[i].op.deed || w->act[i].op.sliced)
			continue;
		if (act_reads(&w->act[i]))
			remark_on_read(t, i);
		if (act_writes(&w->act[i]))
			remark_on_write(t, i);
	}
	if (has_axioms(w->model) && w->clashes && !w->overlaps)
		remark_on_clash(t, w->clash);
	for (int i = 0; i < 2 && w->race[0] != w->race[1]; i++)
		remark(t, w->race[i], "races with step %d", t->number[w->race[!i]]);
}

json_t *trace_as_json(const struct witness *w, const struct inquiry *inquiry, const char *property)
{
	const struct image *image = inquiry->code->image;
	json_t *steps, *threads, *cycle_from = json_null();
	const struct act prelude = { .action = "outset",
				     .text = w ? (char *)w->prelude.text : NULL };
	struct teller t = { w, image, inquiry };

	if (!w)
		return NULL;
	steps = json_array();
	threads = json_array();
	t.step = xcalloc(w->acts + 1, sizeof(*t.step));
	t.number = xcalloc(w->acts + 1, sizeof(*t.number));
	for (int thread = 0; thread < image->all_threads; thread++)
		json_array_append_new(threads, json_string(thread_name(image, thread).text));
	if (*w->prelude.text)
		json_array_append_new(steps, step_as_json(&t, &prelude));
	for (int i = 0; i < w->acts; i++) {
		if (i == w->cycle_from)
			cycle_from = json_integer(json_array_size(steps));
		t.step[i] = step_as_json(&t, &w->act[i]);
		json_array_append_new(steps, t.step[i]);
		t.number[i] = json_array_size(steps);
	}
	add_remarks(&t);
	free(t.step);
	free(t.number);
	return json_pack("{ss,so,so,so,so}", "property", property, "title", any_text(w->title),
			 "lanes", threads, "cycle_from", cycle_from, "steps", steps);
}
