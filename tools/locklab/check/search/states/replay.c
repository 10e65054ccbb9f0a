// SPDX-License-Identifier: GPL-2.0
/* A path, replayed against the code, as a witness. There the threads keep their numbers. */
#include <limits.h>
#include <stdlib.h>

#include "check/search/states/graph.h"

/* @state is that which the graph's state @at stands for, once its threads have @numbers. */
struct replay {
	const struct graph *graph;
	const char *title;
	struct witness *witness;
	u32 at;
	u32 numbers;
	void *state;
	void *scratch;
};

static bool ends_as_edge(const struct replay *r, const struct step *step, u32 edge)
{
	const struct graph *graph = r->graph;

	if (step->label != graph->label[edge] || step->label & STEP_CUT)
		return step->label == graph->label[edge];
	if (permutation_of(graph, edge) != IDENTITY)
		graph->space->system->renumber(graph->space, step->state,
					       permutation_of(graph, edge));
	return !memcmp(step->state, bytes_of(graph, graph->target[edge]), graph->state_size);
}

/* Leave in @step the choices with which @edge was taken. */
static void find_choices(const struct replay *r, u32 edge, struct step *step)
{
	const struct graph *graph = r->graph;
	struct space *space = graph->space;

	do {
		begin_step(step, memcpy(r->scratch, bytes_of(graph, r->at), graph->state_size),
			   graph->label[edge] & ACTOR);
		if (space->system->step(space, step) && ends_as_edge(r, step, edge))
			return;
	} while (next_choices(step));
	fail(STATUS_CANNOT,
	     "%s did something else when a trace was replayed; it may depend on nothing but its state",
	     space->image->algorithm->name);
}

/* With other numbers the step may store other values, and the bound on those has been kept. */
static void follow_edge(struct replay *r, u32 edge)
{
	struct space *space = r->graph->space;
	int values = space->bounds.values;
	struct step step = {};

	find_choices(r, edge, &step);
	step.fixed = step.depth;
	step.witness = r->witness;
	free(r->witness->title);
	r->witness->title = r->title ? xstrdup(r->title) : NULL;
	begin_step(&step, r->state,
		   permuted_actor(r->numbers, step.label & ACTOR, space->image->threads));
	space->bounds.values = space->symmetric ? INT_MAX : values;
	space->system->step(space, &step);
	space->bounds.values = values;
	r->at = r->graph->target[edge];
	r->numbers = composed(inverse(permutation_of(r->graph, edge)), r->numbers);
}

/* One that renumbers the threads is gone round until each is back in its place. A lap is none. */
static void follow_cycle(struct replay *r, const struct path *path)
{
	size_t size = r->graph->state_size;
	void *start = memcpy(xrealloc(NULL, size), r->state, size);
	const struct replay first = *r;

	r->witness->cycle_from = r->witness->acts;
	r->witness->cycle_beat = r->witness->beats;
	do {
		for (u32 i = path->cycle_from; i < path->length; i++)
			follow_edge(r, path->edge[i]);
	} while (r->at == first.at && r->numbers != first.numbers && memcmp(start, r->state, size));
	free(start);
}

/* The caller frees its state and its witness. */
static struct replay follow_path(const struct graph *graph, struct path *path, const char *title)
{
	struct space *space = graph->space;
	struct replay r = { graph,
			    title,
			    witness_create(space->bounds.model, space->image),
			    .numbers = IDENTITY,
			    .state = xcalloc(1, graph->state_size),
			    .scratch = xcalloc(1, graph->state_size) };

	space->system->initial(space, r.state);
	for (u32 i = 0; i < path->length && i != path->cycle_from; i++)
		follow_edge(&r, path->edge[i]);
	if (path->cycle_from < path->length)
		follow_cycle(&r, path);
	free(r.scratch);
	free(path->edge);
	return r;
}

struct witness *witness_of(const struct graph *graph, struct path *path, const char *title)
{
	struct replay r = follow_path(graph, path, title);

	witness_title(r.witness, "%s", title ?: "");
	witness_link(r.witness);
	free(r.state);
	return r.witness;
}

void outset_after(struct outset *outset, const struct graph *graph, struct path *path)
{
	struct replay r = follow_path(graph, path, "");

	take_outset(outset, graph->space, r.state);
	witness_free(r.witness);
	free(r.state);
}
