// SPDX-License-Identifier: GPL-2.0
/*
 * Tarjan's strongly connected components, without recursion. Each is complete
 * only after all that it leads to, so what can follow is summed up on the way.
 *
 * In a symmetric space a cycle may come back with the threads renumbered. Going round it again,
 * each does what its successor in that permutation has done. So threads that any cycle exchanges
 * are peers: if one of them has a turn in the component, or passes from it, each does. That is from
 * "Utilizing Symmetry when Model-Checking under Fairness Assumptions" (Emerson and Sistla, 1997).
 */
#include <stdlib.h>

#include <linux/kernel.h>

#include "check/search/states/graph.h"

/* In &components.of, until a state has its component: UNVISITED, or OPEN plus its rank. */
#define UNVISITED (NONE - 1)
#define OPEN 0x80000000U
#define STEPS_BETWEEN_LOOKS 262144

/* A state whose edges are being followed; @low is the lowest rank that it has reached. */
struct visit {
	u32 rank;
	u32 edge;
	u32 low;
};

struct tarjan {
	const struct graph *graph;
	struct components *result;
	u32 thread;
	u32 count;
	u32 *open;
	u32 opened;
	struct visit *visit;
	u32 depth;
	u32 steps;
	u8 peers[MAX_THREADS];
	bool has_peers;
};

static bool is_late(struct tarjan *t)
{
	return !(++t->steps % STEPS_BETWEEN_LOOKS) &&
	       lack_of_time(&t->graph->space->automaton->allowance, 0);
}

static void make_peers(struct tarjan *t, int thread, int other)
{
	u8 all = t->peers[thread] | t->peers[other] | BIT(thread) | BIT(other);

	for (u32 left = all; left; left &= left - 1)
		t->peers[__builtin_ctz(left)] = all;
	t->has_peers = true;
}

/* The first edge into a state names its threads, and any other may show peers. */
static void name_target(struct tarjan *t, u32 state, u32 edge)
{
	u32 *known = &t->result->naming[t->graph->target[edge]],
	    now = naming_over(t->result, t->graph, state, edge);

	*known = *known ?: now;
	for (int thread = 0; *known != now && thread < MAX_THREADS; thread++)
		make_peers(t, permuted(*known, thread), permuted(now, thread));
}

static u64 with_peers(const struct tarjan *t, u64 actors)
{
	int threads = t->graph->space->image->threads;

	for (int actor = 0; actor < ACTOR_SORTS * threads; actor++)
		if (actors >> actor & 1)
			actors |= (u64)t->peers[actor % threads] << (actor - actor % threads);
	return actors;
}

/* Returns the actors that have a turn, or need none, at @state. */
static u64 add_state(struct tarjan *t, struct component *component, u32 state)
{
	const struct components *result = t->result;
	const struct graph *graph = t->graph;
	const struct facts *facts = facts_of(graph, state);
	bool counts = !t->thread || facts->queued & t->thread;
	u64 served = ~required_in(&result->subgraph, facts);
	u32 edge, passes = 0;

	for_each_edge(edge, graph, state) {
		u32 label = graph->label[edge], target = graph->target[edge],
		    to = result->of[target];
		u32 pass = counts && is_rival_pass(&result->subgraph, facts, label), overtakes,
		    depth = 0;

		if (!has_edge(&result->subgraph, label))
			continue;
		component->cut |= label & STEP_CUT || target >= graph->expanded;
		passes |= pass << (label & (MAX_THREADS - 1));
		if (to == t->count) {
			if (result->naming)
				name_target(t, state, edge);
			served |= turn_of(label);
			component->writes |= (label & (STEP_WRITES | STEP_CUT)) == STEP_WRITES;
			overtakes = pass ? UNBOUNDED : 0;
		} else if (to != NONE) {
			component->cut |= result->component[to].cut;
			passes |= permuted_threads(inverse(permutation_of(graph, edge)),
						   passes_from(result, target));
			overtakes = result->component[to].overtakes + pass;
			depth = result->component[to].depth + pass;
		} else {
			overtakes = pass;
		}
		component->depth = clamp_t(u32, depth, component->depth, UNBOUNDED);
		component->overtakes = clamp_t(u32, overtakes, component->overtakes, UNBOUNDED);
	}
	component->passes |= permuted_threads(naming_of(result, state), passes);
	return permuted_actors(naming_of(result, state), served, graph->space->image->threads);
}

/* Returns false if the time is up first. One component can have most of the states. */
static bool close_component(struct tarjan *t, u32 rank)
{
	struct component component = {};
	u64 served = 0;

	for (u32 i = rank; i < t->opened; i++)
		t->result->of[t->open[i]] = t->count;
	/* Each state was opened over an edge from an earlier one, so it has its naming in time. */
	if (t->result->naming)
		t->result->naming[t->open[rank]] = IDENTITY;
	for (u32 i = rank; i < t->opened; i++) {
		if (is_late(t))
			return false;
		served |= add_state(t, &component, t->open[i]);
	}
	if (t->has_peers) {
		served = with_peers(t, served);
		component.passes = with_peers(t, component.passes);
		memset(t->peers, 0, sizeof(t->peers));
		t->has_peers = false;
	}
	component.fair = !~served;
	t->result->component[t->count++] = component;
	t->opened = rank;
	return true;
}

static void open_state(struct tarjan *t, u32 state)
{
	const struct graph *graph = t->graph;
	u32 edge;

	/* Have the cache misses of all its edges at once. */
	__builtin_prefetch(&graph->facts_id[state]);
	__builtin_prefetch(&graph->label[graph->first_edge[state]]);
	for_each_edge(edge, graph, state) {
		__builtin_prefetch(&t->result->of[graph->target[edge]]);
		__builtin_prefetch(&graph->first_edge[graph->target[edge]]);
	}
	t->result->of[state] = OPEN + t->opened;
	t->visit[t->depth++] = (struct visit){ t->opened, t->graph->first_edge[state], t->opened };
	t->open[t->opened++] = state;
}

/* Returns false once the time is up. */
static bool visit_from(struct tarjan *t, u32 root)
{
	const struct graph *graph = t->graph;

	open_state(t, root);
	while (t->depth) {
		struct visit *visit = &t->visit[t->depth - 1];
		u32 end = graph->first_edge[t->open[visit->rank] + 1], next = NONE;

		if (is_late(t))
			return false;
		for (; visit->edge < end && next == NONE; visit->edge++) {
			u32 mark = t->result->of[graph->target[visit->edge]];

			if (mark == NONE ||
			    !has_edge(&t->result->subgraph, graph->label[visit->edge]))
				continue;
			if (mark == UNVISITED)
				next = graph->target[visit->edge];
			else if (mark >= OPEN)
				visit->low = min(visit->low, mark - OPEN);
		}
		if (next != NONE) {
			open_state(t, next);
			continue;
		}
		t->depth--;
		if (visit->low != visit->rank)
			visit[-1].low = min(visit[-1].low, visit->low);
		else if (!close_component(t, visit->rank))
			return false;
	}
	return true;
}

void find_components(struct components *result, const struct graph *graph, struct subgraph subgraph,
		     int thread)
{
	struct tarjan t = {
		.graph = graph,
		.result = result,
		.thread = thread < 0 ? 0 : 1 << thread,
		.open = resize_large(NULL, graph->states * sizeof(u32)),
		.visit = resize_large(NULL, graph->states * sizeof(struct visit)),
	};

	*result = (struct components){ subgraph };
	result->of = resize_large(NULL, graph->states * sizeof(u32));
	if (graph->permutation)
		result->naming = xcalloc(graph->states, sizeof(u32));
	result->component = resize_large(NULL, graph->states * sizeof(struct component));
	for (u32 state = 0; state < graph->states; state++) {
		bool belongs = state < graph->expanded &&
			       (!subgraph.busy || facts_of(graph, state)->busy & subgraph.busy);

		result->of[state] = belongs ? UNVISITED : NONE;
	}
	/* Most edges lead to later states. Backwards, visits are short and stay in the cache. */
	for (u32 state = graph->expanded; state-- && !result->partial;)
		result->partial = result->of[state] == UNVISITED && !visit_from(&t, state);
	for (u32 state = 0; result->partial && state < graph->expanded; state++)
		if (result->of[state] >= t.count)
			result->of[state] = NONE;
	result->count = t.count;
	free(t.open);
	free(t.visit);
}

void components_free(struct components *components)
{
	free(components->of);
	free(components->naming);
	free(components->component);
}
