// SPDX-License-Identifier: GPL-2.0
/*
 * How long a fair schedule can keep a thread waiting, where a counter that is cut off leaves no
 * cycle. Time is counted in sweeps: stretches in which every thread that must move has moved.
 * Others can overtake a slow thread any number of times, but in no more sweeps for that.
 */
#include <stdlib.h>

#include <linux/kernel.h>

#include "check/search/states/graph.h"

#define MAX_TABLE (256 << 20)

/* The sweeps to come, for each component and each set of threads that have moved in this one. */
struct table {
	const struct graph *graph;
	const struct components *within;
	u32 all;
	u8 *sweeps;
};

static u8 *row_of(const struct table *t, u32 component)
{
	return t->sweeps + (size_t)component * (t->all + 1);
}

static u32 moved_within(const struct table *t, const u32 *next, u32 state)
{
	u32 moved = 0, edge;

	for (; state != NONE; state = next[state]) {
		moved |= ~facts_of(t->graph, state)->required;
		for_each_edge(edge, t->graph, state) {
			if (has_edge(&t->within->subgraph, t->graph->label[edge]) &&
			    t->within->of[t->graph->target[edge]] == t->within->of[state])
				moved |= turn_of(t->graph->label[edge]);
		}
	}
	return moved;
}

static void add_exit(const struct table *t, u32 from, u32 edge, u32 moved)
{
	u32 to = t->within->of[t->graph->target[edge]];
	u8 *row = row_of(t, from);

	if (to == NONE || to == from || !has_edge(&t->within->subgraph, t->graph->label[edge]))
		return;
	moved |= turn_of(t->graph->label[edge]);
	for (u32 before = 0; before <= t->all; before++) {
		u32 now = (before | moved) & t->all;
		u32 sweeps = now == t->all ? 1 + row_of(t, to)[0] : row_of(t, to)[now];

		row[before] = clamp_t(u32, sweeps, row[before], UINT8_MAX);
	}
}

/* A component has a higher number than those that it leads to. */
static void fill(const struct table *t)
{
	const struct components *within = t->within;
	u32 *first = memset(xcalloc(within->count + 1, sizeof(u32)), 0xff,
			    within->count * sizeof(u32));
	u32 *next = xcalloc(t->graph->states, sizeof(u32)), edge;

	for (u32 state = 0; state < t->graph->expanded; state++) {
		if (within->of[state] == NONE)
			continue;
		next[state] = first[within->of[state]];
		first[within->of[state]] = state;
	}
	for (u32 id = 0; id < within->count; id++) {
		u32 moved = moved_within(t, next, first[id]);

		for (u32 state = first[id]; state != NONE; state = next[state])
			for_each_edge(edge, t->graph, state)
				add_exit(t, id, edge, moved);
	}
	free(first);
	free(next);
}

void count_sweeps(const struct graph *graph, const struct components *within, int actors,
		  u32 most[SIDES])
{
	struct table t = { graph, within, (1ULL << actors) - 1 };

	most[WRITERS] = UINT8_MAX;
	most[READERS] = UINT8_MAX;
	if (actors >= 32 || (u64)within->count << actors > MAX_TABLE)
		return;
	t.sweeps = xcalloc(((size_t)within->count << actors) + 1, 1);
	fill(&t);
	memset(most, 0, SIDES * sizeof(*most));
	for (u32 state = 0; state < graph->expanded; state++) {
		enum side side = !!(facts_of(graph, state)->readers & within->subgraph.busy);

		if (within->of[state] != NONE)
			most[side] = max_t(u32, most[side], row_of(&t, within->of[state])[0]);
	}
	free(t.sweeps);
}
