// SPDX-License-Identifier: GPL-2.0
/* A trace: its steps, which of them matter, and the source that they lie in. */
#include <stdlib.h>

#include <linux/minmax.h>

#include "check/trace/teller.h"

/* A trace that fits a screen is shown whole, and a fold takes a line itself. */
#define SHORT_TRACE 20
#define SHORTEST_FOLD 2
#define LINES_AROUND 3

/* One call of a library is several acts, of which one is shown. */
static int shown_for(const struct teller *t, int act)
{
	for (int i = act; i < t->w->acts; i++)
		if (t->step[i] && t->w->act[i].thread == t->w->act[act].thread)
			return i;
	return NO_ACT;
}

static void find_shown_cycle(struct teller *t, const struct amendments *suspects)
{
	struct cycle *cycle = &t->cycle;
	int kept = 0;

	find_critical_cycle(cycle, t->w, t->inquiry->options->model, suspects);
	for (int i = 0; i < cycle->edges; i++) {
		struct edge edge = cycle->edge[i];

		edge.from = shown_for(t, edge.from);
		edge.to = shown_for(t, edge.to);
		if (edge.from == NO_ACT || edge.to == NO_ACT || (!i && edge.from == edge.to)) {
			kept = 0;
			break;
		}
		if (edge.from != edge.to)
			cycle->edge[kept++] = edge;
	}
	cycle->edges = kept;
}

/*
 * A weak execution is understood from its cycle and the fences on it, and an interleaving from all
 * that its threads have told each other.
 */
static bool is_context(const struct teller *t, int i)
{
	const struct act *act = &t->w->act[i];

	if (t->cycle.edges)
		return act->action ? !act->place.file : !has_value(act);
	return has_value(act) ? is_contended(t, i) && !repeats_itself(t, i) :
				act->op.kind != OP_FENCE;
}

static void keep_round_of(const struct teller *t, int essential)
{
	const struct act *act = t->w->act;
	int start = max(start_of_round(t, essential), 0);

	for (int i = start; i < t->w->acts; i++) {
		if (act[i].thread != act[essential].thread)
			continue;
		if (i > start && is_action(&act[i], "start"))
			break;
		if (is_context(t, i))
			t->importance[i] = max(t->importance[i], IMPORTANT);
	}
}

static void keep_short_folds(const struct teller *t)
{
	const struct witness *w = t->w;
	int least = t->number[w->acts - 1] <= SHORT_TRACE ? INT_MAX : SHORTEST_FOLD;

	for (int from = 0, to; from < w->acts; from = to) {
		int steps = 0;

		for (to = from; to < w->acts && (!t->step[to] || !t->importance[to]); to++) {
			if (to > from && to == w->cycle_from)
				break;
			steps += !!t->step[to];
		}
		for (int i = from; i < to && steps < least; i++)
			t->importance[i] = IMPORTANT;
		to = max(to, from + 1);
	}
}

/* The summary gives the numbers of the first and the last step that repeat. */
static void keep_ends_of_cycle(const struct teller *t)
{
	const struct witness *w = t->w;
	int first = t->number[w->cycle_from] + !t->step[w->cycle_from];

	for (int i = w->cycle_from; i < w->acts; i++)
		if (t->number[i] == first || t->number[i] == t->number[w->acts - 1])
			t->importance[i] = max(t->importance[i], IMPORTANT);
}

static void weigh_steps(const struct teller *t)
{
	static const char *const names[] = { "unimportant", "important", "essential" };
	bool has_essential = false;

	for (int i = 0; i < t->cycle.edges; i++)
		t->importance[t->cycle.edge[i].from] = ESSENTIAL;
	for (int i = 0; i < t->w->acts; i++) {
		if (t->importance[i] == ESSENTIAL)
			keep_round_of(t, i);
		has_essential |= t->importance[i] == ESSENTIAL;
	}
	for (int i = 0; i < t->w->acts; i++)
		if (!has_essential || is_action(&t->w->act[i], "outset"))
			t->importance[i] = IMPORTANT;
	if (is_endless(t->w))
		keep_ends_of_cycle(t);
	if (t->w->acts)
		keep_short_folds(t);
	for (int i = 0; i < t->w->acts; i++)
		if (t->step[i])
			put(t->step[i], "importance", json_string(names[t->importance[i]]));
}

/* A result may be read where the files are not. Each has its lines by their numbers. */
static void add_excerpt(json_t *sources, const json_t *step, struct place place)
{
	const char *path = json_string_value(json_object_get(step, "path"));
	int last = place.line + LINES_AROUND, length;

	for (place.line -= LINES_AROUND; *path && place.line <= last; place.line++) {
		const struct label number = label_of("%d", place.line);
		const char *line;

		if (json_object_get(json_object_get(sources, path), number.text))
			continue;
		line = line_at(place, &length);
		if (line && !json_object_get(sources, path))
			put(sources, path, json_object());
		if (line)
			put(json_object_get(sources, path), number.text,
			    any_text(label_of("%.*s", length, line).text));
	}
}

static void put_steps(json_t *trace, struct teller *t)
{
	const struct witness *w = t->w;
	const struct act prelude = { .action = "outset", .text = (char *)w->prelude.text };
	json_t *steps = json_array(), *sources = json_object();

	put(trace, "cycle_from", json_null());
	if (*w->prelude.text) {
		json_array_append_new(steps, step_as_json(t, &prelude));
		put(json_array_get(steps, 0), "importance", json_string("important"));
	}
	for (int i = 0; i < w->acts; i++) {
		if (i == w->cycle_from)
			put(trace, "cycle_from", json_integer(json_array_size(steps)));
		t->step[i] = step_as_json(t, &w->act[i]);
		json_array_append_new(steps, t->step[i]);
		t->number[i] = json_array_size(steps);
		if (t->step[i])
			add_excerpt(sources, t->step[i], w->act[i].place);
	}
	put(trace, "steps", steps);
	put(trace, "sources", sources);
}

json_t *trace_as_json(const struct witness *w, const struct inquiry *inquiry, const char *property,
		      const struct amendments *suspects)
{
	struct teller t = { w, inquiry->code->image, inquiry };
	json_t *trace, *threads;
	char *summary;

	if (!w)
		return NULL;
	threads = json_array();
	for (int thread = 0; thread < t.image->all_threads; thread++)
		json_array_append_new(threads, json_string(thread_name(t.image, thread).text));
	trace = json_pack("{ss,so,ss,so}", "property", property, "title", any_text(w->title),
			  "summary", "", "lanes", threads);
	t.step = xcalloc(w->acts + 1, sizeof(*t.step));
	t.number = xcalloc(w->acts + 1, sizeof(*t.number));
	t.importance = xcalloc(w->acts + 1, sizeof(*t.importance));
	find_packed_words(&t);
	put_steps(trace, &t);
	add_remarks(&t);
	find_shown_cycle(&t, suspects);
	summary = summarise(&t);
	put(trace, "summary", any_text(summary));
	weigh_steps(&t);
	put(trace, "memory", follow_memory(&t));
	put(trace, "edges", edges_as_json(&t));
	intern_clear(&t.packed);
	free(summary);
	free(t.importance);
	free(t.number);
	free(t.step);
	return trace;
}
