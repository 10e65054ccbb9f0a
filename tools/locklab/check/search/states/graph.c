// SPDX-License-Identifier: GPL-2.0
/* Breadth-first search. */
#include <stdlib.h>

#include <linux/kernel.h>

#include "check/search/states/numbering.h"

#define STATES_BETWEEN_LOOKS 4096
/* A search that will have to start again first goes on for a while, to learn more values. */
#define LEAST_SCOUTING 4096
#define MAX_EDGES 0xf0000000U
/* What finding components and paths adds for each state. */
#define ANALYSIS_BYTES 36
#define NAMING_BYTES 12

struct explorer {
	struct graph *graph;
	struct numbering numbering;
	size_t edge_room;
	u8 *current;
	u32 most_waiting;
	u64 begin_ns;
};

static void note_first(u32 *first, u32 edge, bool is_so)
{
	if (is_so && *first == NONE)
		*first = edge;
}

/* If it @moves, the step has left its state as the next target. */
static void add_edge(struct explorer *x, u16 label, u32 permutation, bool moves)
{
	struct graph *graph = x->graph;
	u32 edge = graph->edges++;

	if (edge == x->edge_room) {
		x->edge_room = 2 * x->edge_room + 1024;
		graph->target = resize_large(graph->target, x->edge_room * sizeof(u32));
		graph->label = resize_large(graph->label, x->edge_room * sizeof(u16));
		if (graph->space->symmetric)
			graph->permutation = resize_large(graph->permutation,
							  x->edge_room * sizeof(u32));
	}
	if (graph->permutation)
		graph->permutation[edge] = permutation;
	graph->label[edge] = label;
	graph->target[edge] = graph->expanded;
	if (unlikely(label >= STEP_UNSAFE)) {
		note_first(&graph->unsafe, edge, label & STEP_UNSAFE);
		note_first(&graph->error, edge, label & STEP_ERROR);
		note_first(&graph->shares, edge, label & STEP_SHARES);
		note_first(&graph->fails_alone, edge, label & STEP_FAILS_ALONE);
	}
	if (moves)
		add_target(&x->numbering, edge);
}

/* Different choices within one step can come to the same state. */
static bool repeats_last_edge(const struct explorer *x, const struct step *step, u32 permutation)
{
	const struct batch *batch = x->numbering.open;
	const struct graph *graph = x->graph;

	return step->fixed && batch->count && batch->edge[batch->count - 1] == graph->edges - 1 &&
	       graph->label[graph->edges - 1] == step->label &&
	       permutation_of(graph, graph->edges - 1) == permutation &&
	       same_state(step->state, step->state - graph->state_size, graph->state_size);
}

static void note_passages(struct graph *graph, u32 state)
{
	while (graph->passages < graph->space->automaton->takens)
		array_append(graph->made_in, graph->passages, state);
}

/* Returns false if the search is void. */
static bool take_step(struct explorer *x, struct step *step, int actor)
{
	struct space *space = x->graph->space;
	size_t size = x->graph->state_size;
	u32 permutation = IDENTITY;
	bool moves;

	begin_step(step, copy_state(next_target(&x->numbering), x->current, size), actor);
	if (!space->system->step(space, step))
		return false;
	moves = !(step->label & STEP_CUT) && !same_state(step->state, (void *)x->current, size);
	if (moves && space->symmetric)
		permutation = space->system->make_canonical(space, step->state);
	if (permutation && !repeats_last_edge(x, step, permutation))
		add_edge(x, step->label, permutation, moves);
	return permutation;
}

static bool expand(struct explorer *x, struct step *step)
{
	struct graph *graph = x->graph;
	struct space *space = graph->space;
	struct facts facts = {};

	copy_state(x->current, bytes_of(graph, graph->expanded), graph->state_size);
	space->system->facts(space, x->current, &facts);
	graph->facts_id[graph->expanded] = intern(&graph->facts, &facts, sizeof(facts));
	for (u64 actors = facts.enabled; actors; actors &= actors - 1) {
		do {
			if (!take_step(x, step, __builtin_ctzll(actors)))
				return false;
		} while (next_choices(step));
	}
	note_passages(graph, graph->expanded);
	graph->first_edge[++graph->expanded] = graph->edges;
	if (graph->expanded == graph->states)
		flush_batches(&x->numbering);
	return true;
}

static size_t analysis_of(const struct graph *graph)
{
	return (size_t)graph->states * (ANALYSIS_BYTES + graph->space->symmetric * NAMING_BYTES);
}

static size_t memory_of(const struct explorer *x)
{
	const struct graph *graph = x->graph;

	/* The table is freed before the analysis begins. */
	return graph->states * (graph->state_size + 2 * sizeof(u32)) +
	       graph->edges * ((1 + graph->space->symmetric) * sizeof(u32) + sizeof(u16)) +
	       graph->space->system->memory(graph->space) +
	       max_t(size_t, sizeof(u64) << x->numbering.bits, analysis_of(graph));
}

/* The levels of a search grow and then shrink, so while they grow most of it is yet to come. */
static bool is_growing(struct explorer *x)
{
	u32 waiting = x->graph->states - x->graph->expanded;

	x->most_waiting = max(x->most_waiting, waiting);
	return waiting > x->most_waiting - x->most_waiting / 64;
}

static enum stop limit_met(struct explorer *x, const struct limits *limits)
{
	const struct graph *graph = x->graph;
	const struct allowance *allowance = &graph->space->automaton->allowance;
	size_t table = sizeof(u64) << x->numbering.bits, analysis = analysis_of(graph);
	size_t more = analysis - min(analysis, table);
	u64 now_ns = monotonic_ns(), more_ns = (now_ns - x->begin_ns) / 4;

	tell_progress(allowance, "%s: %u states, %u to go, %zu MiB",
		      graph->space->image->algorithm->name, graph->states,
		      graph->states - graph->expanded, memory_of(x) >> 20);
	if (graph->states + STATES_BETWEEN_LOOKS * 16 > x->numbering.room)
		more = max(more, 2 * table);
	if (is_growing(x) && limits->early) {
		more_ns = 4 * (now_ns - x->begin_ns);
		more += 3 * memory_of(x) / 2;
	}
	if (graph->edges > MAX_EDGES)
		return STOP_MEMORY;
	return graph->states > limits->states ? STOP_SHARE :
						limit_in_sight(allowance, more_ns, more);
}

/* What a search has seen under a wrong assumption is no evidence. */
static void forget_findings(struct graph *graph)
{
	graph->expanded = 0;
	graph->unsafe = NONE;
	graph->error = NONE;
	graph->shares = NONE;
	graph->fails_alone = NONE;
}

/* A table that is full would void the search, and the fault with it. */
static bool has_had_enough(const struct graph *graph, const struct limits *limits)
{
	return graph->states > limits->states_if_unsafe ||
	       graph->space->automaton->points > MAX_POINTS - MAX_POINTS / 8;
}

/* Returns false if it has to start again. */
static bool explore(struct explorer *x, const struct limits *limits)
{
	struct graph *graph = x->graph;
	struct space *space = graph->space;
	const struct layout *layout = &space->automaton->layout;
	u32 scout_until = NONE;
	struct step step = {};

	space->system->initial(space, x->current);
	numbering_begin(&x->numbering, x->current);
	note_passages(graph, NONE);
	graph->first_edge[0] = 0;
	while (graph->expanded < graph->states && !graph->stopped_by) {
		if (layout->doubtful && scout_until == NONE)
			scout_until = 2 * graph->states + LEAST_SCOUTING;
		if (layout->limit || graph->states > scout_until || !expand(x, &step))
			graph->stopped_by = layout->limit ?: STOP_TIME;
		else if (graph->error != NONE)
			graph->stopped_by = STOP_ERROR;
		else if (graph->unsafe != NONE && has_had_enough(graph, limits))
			graph->stopped_by = STOP_FAULT;
		else if (graph->expanded % STATES_BETWEEN_LOOKS == 0)
			graph->stopped_by = limit_met(x, limits);
	}
	flush_batches(&x->numbering);
	if (layout->doubtful || is_void(space->automaton)) {
		graph->stopped_by = layout->limit ?:
					    limit_in_sight(&space->automaton->allowance, 0, 0);
		if (!graph->stopped_by)
			return false;
		forget_findings(graph);
	} else if (graph->expanded == graph->states && graph->error == NONE) {
		graph->stopped_by = STOP_NONE;
	}
	graph->memory = memory_of(x);
	return true;
}

void search(struct graph *graph, struct space *space, const struct limits *limits)
{
	for (bool done = false; !done;) {
		struct explorer x = { graph, { graph, limits->cores }, .begin_ns = monotonic_ns() };

		space->sightings = (struct sightings){ .fewest_tokens = MAX_NODES };
		*graph = (struct graph){ space,		 space->system->begin(space),
					 .unsafe = NONE, .error = NONE,
					 .shares = NONE, .fails_alone = NONE };
		x.current = xcalloc(1, graph->state_size);
		done = explore(&x, limits);
		numbering_end(&x.numbering);
		free(x.current);
		if (!done)
			graph_free(graph);
	}
}

void graph_free(struct graph *graph)
{
	graph->space->system->end(graph->space);
	free(graph->state);
	free(graph->facts_id);
	free(graph->first_edge);
	free(graph->target);
	free(graph->label);
	free(graph->permutation);
	free(graph->made_in);
	intern_clear(&graph->facts);
}
