// SPDX-License-Identifier: GPL-2.0
/* A weak execution as a graph. Program order is that of the steps, so only the cycle has it. */
#include "check/trace/teller.h"

static bool is_in_cycle(const struct teller *t, int from, int to)
{
	for (const struct edge *at = t->cycle.edge; at < t->cycle.edge + t->cycle.edges; at++)
		if (at->from == from && at->to == to)
			return true;
	return false;
}

static void add_edge(json_t *edges, const struct teller *t, struct edge edge)
{
	static const char *const names[] = { "po", "rf", "co", "fr", "race" };

	json_array_append_new(edges,
			      json_pack("{si,si,ss,sb,sb}", "from", t->number[edge.from] - 1, "to",
					t->number[edge.to] - 1, "relation", names[edge.kind],
					"in_cycle", is_in_cycle(t, edge.from, edge.to), "unordered",
					edge.unordered));
}

static bool is_drawn(const struct teller *t, int act)
{
	return act != NO_ACT && t->step[act] && t->importance[act] != UNIMPORTANT;
}

static void add_other_edge(json_t *edges, const struct teller *t, struct edge edge)
{
	if (is_drawn(t, edge.from) && is_drawn(t, edge.to) && !is_in_cycle(t, edge.from, edge.to) &&
	    t->w->act[edge.from].cpu != t->w->act[edge.to].cpu)
		add_edge(edges, t, edge);
}

/* The first write to a byte of @act that follows it in coherence order, or follows its source. */
static int overwriter_of(const struct witness *w, int act)
{
	const struct act *own = &w->act[act];
	int next = NO_ACT;

	for (int i = 0; i < w->acts; i++) {
		for (int byte = 0; byte < own->op.size && act_writes(&w->act[i]); byte++) {
			int before = act_writes(own) ? act : own->source[byte];

			if (covers(&w->act[i].op, own->op.address + byte) &&
			    (before == NO_ACT || w->act[i].lands > w->act[before].lands) &&
			    (next == NO_ACT || w->act[i].lands < w->act[next].lands))
				next = i;
		}
	}
	return next;
}

static void add_edges_at(json_t *edges, const struct teller *t, int i)
{
	const struct act *act = &t->w->act[i];
	int next = overwriter_of(t->w, i);

	for (int byte = 0; act_reads(act) && byte < act->op.size; byte++)
		if (!byte || act->source[byte] != act->source[byte - 1])
			add_other_edge(edges, t, (struct edge){ act->source[byte], i, RF });
	/* Where an atomic operation reads a write, coherence order goes without saying. */
	if (next != NO_ACT && !reads_from(&t->w->act[next], i))
		add_other_edge(edges, t, (struct edge){ i, next, act_writes(act) ? CO : FR });
}

json_t *edges_as_json(const struct teller *t)
{
	json_t *edges = json_array();

	for (int i = 0; i < t->cycle.edges; i++)
		add_edge(edges, t, t->cycle.edge[i]);
	for (int i = 0; t->cycle.edges && i < t->w->acts; i++)
		if (is_drawn(t, i) && (act_reads(&t->w->act[i]) || act_writes(&t->w->act[i])))
			add_edges_at(edges, t, i);
	return edges;
}
