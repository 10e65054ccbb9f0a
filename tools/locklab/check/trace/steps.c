// SPDX-License-Identifier: GPL-2.0
/* Each act in words, and in those of its source. */
#include <stdlib.h>

#include "base/patterns.h"
#include "check/run/program.h"
#include "check/trace/teller.h"

/*
 * Without a type to say so, only its values show that a word is packed. The fields of a lock hold
 * small numbers, whereas a count that has come beyond one byte seldom ends in one.
 */
static bool looks_packed(u64 value)
{
	return value >> 8 && (u8)value < 16;
}

void find_packed_words(struct teller *t)
{
	for (const struct act *act = t->w->act; act < t->w->act + t->w->acts; act++)
		if ((act_reads(act) && looks_packed(act->found)) ||
		    (act_writes(act) && looks_packed(written_by(act))))
			intern(&t->packed, &act->op.address, sizeof(act->op.address));
}

struct label value_text(const struct teller *t, const struct act *act, u64 value)
{
	return value_at(t->image, &act->op, act->place, value,
			intern_find(&t->packed, &act->op.address, sizeof(act->op.address)) >= 0);
}

static char *describe_access(const struct teller *t, const struct act *act, const char **action)
{
	struct label name = name_in_trace(t->image, &act->op, act->place);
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
	if (act->op.deed || (is_action(act, "memory") && t->w->act[act->store].op.deed))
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
	       (!shows_race(t->w) || (act != &t->w->act[race[0]] && act != &t->w->act[race[1]]));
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

json_t *step_as_json(const struct teller *t, const struct act *act)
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
