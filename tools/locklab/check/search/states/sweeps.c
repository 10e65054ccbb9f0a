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

/*
 * The sweeps to come, for each component and each set of threads that have moved in this one.
 * @next lists the states of each. @cycles are the permutations of those in the one at hand.
 */
struct table {
	const struct graph *graph;
	const struct components *within;
	u32 all;
	u8 *sweeps;
	u32 *next;
	struct intern cycles;
};

static u8 *row_of(const struct table *t, u32 component)
{
	return t->sweeps + (size_t)component * (t->all + 1);
}

static u32 renamed(const struct table *t, u32 permutation, u32 actors)
{
	return permuted_actors(permutation, actors & t->all, t->graph->space->image->threads);
}

/* From the numbers in the component of @state to those in the one after @edge. */
static u32 renaming_over(const struct table *t, u32 state, u32 edge)
{
	return composed(inverse(naming_over(t->within, t->graph, state, edge)),
			naming_of(t->within, t->graph->target[edge]));
}

static u32 cycle_at(const struct table *t, u32 id)
{
	return *(const u32 *)interned(&t->cycles, id);
}

static u32 moved_within(struct table *t, u32 state)
{
	u32 moved = 0, before = 0, edge;

	for (; state != NONE; state = t->next[state]) {
		u32 here = ~facts_of(t->graph, state)->required, cycle;

		for_each_edge(edge, t->graph, state) {
			if (!has_edge(&t->within->subgraph, t->graph->label[edge]) ||
			    t->within->of[t->graph->target[edge]] != t->within->of[state])
				continue;
			here |= turn_of(t->graph->label[edge]);
			cycle = renaming_over(t, state, edge);
			if (cycle != IDENTITY)
				intern(&t->cycles, &cycle, sizeof(cycle));
		}
		moved |= renamed(t, naming_of(t->within, state), here);
	}
	while (moved != before) {
		before = moved;
		for (u32 id = 0; id < t->cycles.count; id++)
			moved |= renamed(t, cycle_at(t, id), moved);
	}
	return moved;
}

static void add_exit(const struct table *t, u32 state, u32 edge, u32 moved)
{
	u32 from = t->within->of[state], to = t->within->of[t->graph->target[edge]], renaming;
	u8 *row = row_of(t, from);

	if (to == NONE || to == from || !has_edge(&t->within->subgraph, t->graph->label[edge]))
		return;
	moved |= renamed(t, naming_of(t->within, state), turn_of(t->graph->label[edge]));
	renaming = renaming_over(t, state, edge);
	for (u32 before = 0; before <= t->all; before++) {
		u32 now = renamed(t, renaming, before | moved);
		u32 sweeps = now == t->all ? 1 + row_of(t, to)[0] : row_of(t, to)[now];

		row[before] = clamp_t(u32, sweeps, row[before], UINT8_MAX);
	}
}

/* Before they leave, the threads can go round a cycle that renumbers them. */
static void add_cycles(const struct table *t, u8 *row)
{
	for (bool grown = t->cycles.count; grown;) {
		grown = false;
		for (u32 id = 0; id < t->cycles.count; id++) {
			for (u32 before = 0; before <= t->all; before++) {
				u8 after = row[renamed(t, cycle_at(t, id), before)];

				grown |= after > row[before];
				row[before] = max(row[before], after);
			}
		}
	}
}

/* A component has a higher number than those that it leads to. */
static void fill(struct table *t)
{
	const struct components *within = t->within;
	u32 *first = memset(xcalloc(within->count + 1, sizeof(u32)), 0xff,
			    within->count * sizeof(u32));
	u32 edge;

	t->next = xcalloc(t->graph->states, sizeof(u32));
	for (u32 state = 0; state < t->graph->expanded; state++) {
		if (within->of[state] == NONE)
			continue;
		t->next[state] = first[within->of[state]];
		first[within->of[state]] = state;
	}
	for (u32 id = 0; id < within->count; id++) {
		u32 moved = moved_within(t, first[id]);

		for (u32 state = first[id]; state != NONE; state = t->next[state])
			for_each_edge(edge, t->graph, state)
				add_exit(t, state, edge, moved);
		add_cycles(t, row_of(t, id));
		intern_clear(&t->cycles);
	}
	free(first);
	free(t->next);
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
