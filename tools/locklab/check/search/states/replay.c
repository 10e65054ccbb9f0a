// SPDX-License-Identifier: GPL-2.0
/* A path, replayed against the algorithm's code, as a witness. */
#include <stdlib.h>

#include "check/search/states/graph.h"

/* Leave in @step the choices with which @edge was taken from @state. */
static void find_choices(const struct graph *graph, const void *state, u32 edge, struct step *step,
			 void *scratch)
{
	struct space *space = graph->space;
	u16 label = graph->label[edge];

	do {
		begin_step(step, memcpy(scratch, state, graph->state_size), label & ACTOR);
		if (space->system->step(space, step) && step->label == label &&
		    (label & STEP_CUT ||
		     !memcmp(scratch, bytes_of(graph, graph->target[edge]), graph->state_size)))
			return;
	} while (next_choices(step));
	fail(STATUS_CANNOT,
	     "%s did something else when a trace was replayed; it may depend on nothing but its state",
	     space->image->algorithm->name);
}

struct witness *witness_of(const struct graph *graph, struct path *path, const char *title)
{
	void *state = xcalloc(1, graph->state_size), *scratch = xcalloc(1, graph->state_size);
	struct space *space = graph->space;
	struct witness *w = witness_create(space->bounds.model, space->image);

	space->system->initial(space, state);
	for (u32 i = 0; i < path->length; i++) {
		struct step step = {};

		find_choices(graph, state, path->edge[i], &step, scratch);
		if (i == path->cycle_from) {
			w->cycle_from = w->acts;
			w->cycle_beat = w->beats;
		}
		step.fixed = step.depth;
		step.witness = w;
		free(w->title);
		w->title = title ? xstrdup(title) : NULL;
		begin_step(&step, state, step.label & ACTOR);
		space->system->step(space, &step);
	}
	witness_title(w, "%s", title ?: "");
	witness_link(w);
	free(state);
	free(scratch);
	free(path->edge);
	return w;
}
