// SPDX-License-Identifier: GPL-2.0
/* A path, replayed against the algorithm's code and told step by step. */
#include <stdlib.h>

#include "check/graph.h"

/* Leave in @step the choices with which @edge was taken from @state. */
static void find_choices(const struct graph *graph, const void *state, u32 edge, struct step *step,
			 void *scratch)
{
	u16 label = graph->label[edge];

	do {
		begin_step(step, memcpy(scratch, state, graph->state_size), label & ACTOR);
		if (graph->system->step(step) && step->label == label &&
		    (label & STEP_CUT ||
		     !memcmp(scratch, bytes_of(graph, graph->target[edge]), graph->state_size)))
			return;
	} while (next_choices(step));
	fail(STATUS_CANNOT,
	     "%s did something else when a trace was replayed; it may depend on nothing but its state",
	     image.algorithm->name);
}

static json_t *lane_names(void)
{
	json_t *names = json_array();

	for (int lane = 0; lane < image.lanes; lane++)
		json_array_append_new(names, json_string(lane_name(lane).text));
	return names;
}

json_t *trace_of(const struct graph *graph, struct path *path, const char *property,
		 const char *title)
{
	void *state = xcalloc(1, graph->state_size), *scratch = xcalloc(1, graph->state_size);
	json_t *steps = json_array(), *cycle_from = json_null(), *trace;
	char *outcome = NULL;

	graph->system->initial(state);
	for (u32 i = 0; i < path->length; i++) {
		struct step step = {};

		find_choices(graph, state, path->edge[i], &step, scratch);
		if (i == path->cycle_from)
			cycle_from = json_integer(json_array_size(steps));
		step.fixed = step.depth;
		step.story = json_array();
		begin_step(&step, state, step.label & ACTOR);
		graph->system->step(&step);
		json_array_extend(steps, step.story);
		json_decref(step.story);
		free(outcome);
		outcome = step.outcome;
	}
	trace = json_pack("{ss,so,so,so,so}", "property", property, "title",
			  any_text(title	   ?:
					   outcome ?:
						     ""),
			  "lanes", lane_names(), "cycle_from", cycle_from, "steps", steps);
	free(outcome);
	free(state);
	free(scratch);
	free(path->edge);
	return trace;
}
