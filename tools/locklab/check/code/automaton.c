// SPDX-License-Identifier: GPL-2.0
/*
 * The nodes of the automata.
 *
 * Before a search the automata are completed: each read is tried with each
 * value that any write suggests. Some of those paths cannot happen, so an
 * error on one is only a node, which counts if the search reaches it.
 */
#include <stdlib.h>

#include "check/code/automaton.h"
#include "check/run/calls.h"
#include "check/run/coverage.h"

/* Runs of the code for one completion. What is left is run when the search needs it. */
#define COMPLETION_RUNS 600000
#define RUNS_BETWEEN_LOOKS 4096

void automaton_clear(struct automaton *a, bool keep_extents)
{
	for (u32 id = 0; id < a->nodes; id++) {
		free(a->node[id].next);
		free(a->node[id].route);
	}
	a->nodes = 0;
	a->marks_doorway = false;
	intern_clear(&a->frames);
	layout_clear(&a->layout, keep_extents);
}

u32 node_for(struct automaton *a, const struct frame *frame)
{
	u32 id = intern(&a->frames, frame, frame_size(frame));
	struct node node = { .class = NO_NODE, .conduct = id };

	if (id < a->nodes)
		return id;
	if (is_access(&frame->op))
		node.window = locate(&a->layout, &frame->op, frame->call.thread);
	array_append(a->node, a->nodes, node);
	if (frame->call.marked && !a->marks_doorway) {
		a->marks_doorway = true;
		a->layout.doubtful = true;
	}
	if (frame->op.kind == OP_IMPATIENT && !a->asks_patience) {
		a->asks_patience = true;
		a->layout.changed = true;
	}
	return id;
}

u32 first_node(struct automaton *a, int thread)
{
	return node_for(a, first_frame(a->image, thread));
}

/* Run the code from @node. */
u32 run_node(struct automaton *a, u32 node, int answer)
{
	const struct frame *frame = frame_of(a, node);

	frame = next_frame(a->image, frame,
			   is_read(&frame->op) ? a->node[node].window->answers.value[answer] :
						 answer);
	/* It takes long to find an endless loop, and where there is one there are more. */
	if (frame->op.kind == OP_ERROR && frame->op.what == ERROR_LOOP)
		a->runs_left = 0;
	if (!(--a->runs_left % RUNS_BETWEEN_LOOKS) &&
	    limit_in_sight(&a->allowance, 0, a->frames.used))
		a->runs_left = 0;
	if (a->allowed_runs == 1)
		a->layout.limit = STOP_RUNS;
	a->allowed_runs -= a->allowed_runs > 1;
	if (a->image->storage->lessons != a->lessons)
		a->layout.limit = STOP_LESSON;
	return node_for(a, frame);
}

int answers_of(const struct automaton *a, u32 node)
{
	switch (frame_of(a, node)->op.kind) {
	case OP_LOAD:
	case OP_RMW:
		return a->node[node].window ? a->node[node].window->answers.count : 0;
	case OP_READY:
	case OP_IMPATIENT:
		return 2;
	case OP_IDLE:
		return roles_of(a->image, frame_of(a, node)->call.thread);
	case OP_ERROR:
	case OP_DONE:
		return 0;
	default:
		return 1;
	}
}

/* The same as run_node(), remembered. Answers are worked out in order, so none is missing. */
u32 next_node(struct automaton *a, u32 id, int answer)
{
	while (a->node[id].answers <= answer) {
		u32 next = run_node(a, id, a->node[id].answers);
		u16 routes = a->node[id].answers;

		array_append(a->node[id].route, routes, last_outcome(a->image).route);
		array_append(a->node[id].next, a->node[id].answers, next);
	}
	return a->node[id].next[answer];
}

/* Add what @node may write to its location's values. Returns whether any was new. */
static bool suggest_values(struct automaton *a, u32 node, int most)
{
	const struct window *window = a->node[node].window;
	const struct op *op = &frame_of(a, node)->op;
	const struct values *values;
	int known;
	u64 new;

	if (op->kind != OP_STORE && op->kind != OP_RMW)
		return false;
	values = &window->location->values;
	known = values->count;
	for (int i = 0; i < known && values->count < most; i++)
		if (op_writes(op, part_of(window, values->value[i]), &new))
			learn_value(&a->layout, window->location,
				    with_part(window, values->value[i], new), most);
	return values->count > known;
}

static bool can_go_on(const struct automaton *a)
{
	return a->runs_left > 0 && a->nodes < 2 * MAX_POINTS && !a->layout.regrouped &&
	       !a->layout.limit;
}

/* Values are suggested once a pass, so that a counter's come in order. */
static void complete(struct automaton *a, int values)
{
	bool grown = true;

	for (int thread = 0; thread < a->image->all_threads; thread++)
		first_node(a, thread);
	while (grown && can_go_on(a)) {
		for (u32 id = 0; id < a->nodes && can_go_on(a); id++)
			if (answers_of(a, id))
				next_node(a, id, answers_of(a, id) - 1);
		grown = false;
		for (u32 id = 0; id < a->nodes && can_go_on(a); id++)
			grown |= suggest_values(a, id, values);
	}
}

/* @values is how many to suggest for one location at most. */
void automaton_complete(struct automaton *a, int values)
{
	do {
		if (a->layout.regrouped)
			automaton_clear(a, true);
		a->runs_left = COMPLETION_RUNS;
		complete(a, values);
	} while (a->layout.regrouped);
}

/* A point stands for several nodes, which may have other lines. So this walks the nodes. */
void cover_taken_routes(struct automaton *a)
{
	struct coverage *coverage = a->image->coverage;
	struct intern reached = {};

	for (int thread = 0; thread < a->image->all_threads; thread++)
		intern(&reached, &(u32){ first_node(a, thread) }, sizeof(u32));
	for (u32 i = 0; i < reached.count && coverage->left; i++) {
		const struct node *node = &a->node[*(const u32 *)interned(&reached, i)];
		u16 id = node->class == NO_NODE ? NO_POINT : a->class[node->class].point;

		for (int answer = 0; id != NO_POINT && answer < node->answers; answer++) {
			if (answer >= a->point[id].room || a->point[id].next[answer] == NO_POINT)
				continue;
			cover_route(coverage, node->route[answer]);
			intern(&reached, &node->next[answer], sizeof(u32));
		}
	}
	intern_clear(&reached);
}
