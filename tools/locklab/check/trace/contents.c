// SPDX-License-Identifier: GPL-2.0
/*
 * Memory from step to step. A store of tso counts once it has landed. The other models have no one
 * memory, so a variable has the last value in coherence order of all that are written so far.
 */
#include <stdlib.h>

#include "check/trace/teller.h"

/* @widest covers all accesses to it. @landed is for each byte, and NO_ACT before any write. */
struct variable {
	const struct act *widest;
	struct label name;
	u64 value;
	int landed[sizeof(u64)];
};

struct contents {
	const struct teller *t;
	struct variable *variable;
	int variables;
};

static struct variable *variable_of(const struct contents *c, const struct act *act)
{
	for (struct variable *at = c->variable; at < c->variable + c->variables; at++)
		if (overlap(&at->widest->op, &act->op))
			return at;
	return NULL;
}

/* Two functions may each have a static variable of one name. */
static struct label name_for(const struct contents *c, const struct act *act)
{
	const struct label plain = name_in_trace(c->t->image, &act->op, act->place);
	struct label name = plain;
	int namesakes = 1;

	for (const struct variable *at = c->variable; at < c->variable + c->variables; at++)
		if (!strcmp(at->name.text, name.text))
			name = label_of("%.140s (%d)", plain.text, ++namesakes);
	return name;
}

static void find_variables(struct contents *c)
{
	const struct witness *w = c->t->w;

	for (int size = 2 * sizeof(u64); size; size /= 2) {
		for (const struct act *act = w->act; act < w->act + w->acts; act++) {
			struct variable fresh = { act };

			if (!has_value(act) || !c->t->step[act - w->act] || act->op.size != size ||
			    variable_of(c, act))
				continue;
			fresh.name = name_for(c, act);
			fresh.value = initial_value(c->t->image->storage, act->op.address, size);
			memset(fresh.landed, NO_ACT, sizeof(fresh.landed));
			array_append(c->variable, c->variables, fresh);
		}
	}
}

static void set_byte(struct variable *variable, const struct act *act, int byte, u64 value)
{
	const struct op part = { .size = 1, .address = act->op.address + byte };

	variable->value = overlay(&variable->widest->op, variable->value, &part,
				  (u8)(value >> 8 * byte));
}

/* A trace need not begin in the initial state. */
static void note_first_values(struct contents *c)
{
	const struct witness *w = c->t->w;

	for (const struct act *act = w->act; act < w->act + w->acts; act++)
		for (int byte = 0; has_value(act) && act_reads(act) && byte < act->op.size; byte++)
			if (act->source[byte] == NO_ACT && variable_of(c, act))
				set_byte(variable_of(c, act), act, byte, act->found);
}

static void put_text(json_t *values, const struct variable *variable, const char *text)
{
	json_t *name = any_text(variable->name.text);

	put(values, json_string_value(name), any_text(text));
	json_decref(name);
}

static void put_value(json_t *values, const struct teller *t, const struct variable *variable)
{
	put_text(values, variable, value_text(t, variable->widest, variable->value).text);
}

static void land(const struct contents *c, const struct act *write, json_t *changes)
{
	struct variable *variable = has_value(write) ? variable_of(c, write) : NULL;

	for (int byte = 0; variable && byte < write->op.size; byte++) {
		long at = write->op.address + byte - variable->widest->op.address;

		if (!covers(&variable->widest->op, write->op.address + byte) ||
		    write->lands < variable->landed[at])
			continue;
		variable->landed[at] = write->lands;
		set_byte(variable, write, byte, written_by(write));
	}
	if (variable)
		put_value(changes, c->t, variable);
}

/* A landing that is not shown belongs to the next step that is. */
static int step_at(const struct teller *t, int act)
{
	return act < t->w->acts ? t->number[act] - !!t->step[act] : t->number[t->w->acts - 1];
}

json_t *follow_memory(const struct teller *t)
{
	const struct witness *w = t->w;
	json_t *first = json_object(), *changes = json_object();
	struct contents c = { t };

	find_variables(&c);
	note_first_values(&c);
	for (int i = 0; i < c.variables; i++)
		put_value(first, t, &c.variable[i]);
	for (int i = 0; i < w->acts; i++) {
		const struct act *act = &w->act[i];
		bool waits = act_writes(act) && w->model == LOCKLAB_TSO && act->lands > i;

		if (act->op.expires && variable_of(&c, act))
			put_text(changes, variable_of(&c, act), "gone");
		if (act_writes(act) && !waits)
			land(&c, act, changes);
		if (act->action && w->model == LOCKLAB_TSO && act->store < i &&
		    w->act[act->store].lands == i)
			land(&c, &w->act[act->store], changes);
		if (t->step[i] && waits && has_value(act))
			put(t->step[i], "buffered_until", json_integer(step_at(t, act->lands)));
		if (t->step[i] && json_object_size(changes)) {
			put(t->step[i], "memory", changes);
			changes = json_object();
		}
	}
	json_decref(changes);
	free(c.variable);
	return first;
}
