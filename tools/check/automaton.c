// SPDX-License-Identifier: GPL-2.0
/*
 * The nodes of the automata, and the loop that each kind of thread goes round.
 *
 * Before a search the automata are completed: each read is tried with each
 * value that any write suggests. Some of those paths cannot happen, so an
 * error on one is only a node, which counts if the search reaches it.
 */
#include <stdlib.h>

#include <linux/kernel.h>
#include <linux/log2.h>

#include "check/automaton.h"

/* Runs of the code for one completion. What is left is run when the search needs it. */
#define COMPLETION_RUNS 600000

struct automaton automaton;

static long runs_left;

void automaton_clear(bool keep_extents)
{
	for (u32 i = 0; i < automaton.nodes; i++)
		free(automaton.node[i].next);
	automaton.nodes = 0;
	automaton.marks_doorway = false;
	intern_clear(&automaton.frames);
	layout_clear(keep_extents);
}

static u32 node_for(const struct frame *frame)
{
	u32 id = intern(&automaton.frames, frame, frame_size(frame));

	if (id < automaton.nodes)
		return id;
	if (!id || is_power_of_2(id))
		automaton.node = xrealloc(automaton.node, (2 * id + 1) * sizeof(struct node));
	automaton.node[automaton.nodes++] = (struct node){
		.location = frame->op.kind <= OP_RMW ? locate(&frame->op, frame->call.lane) : NULL,
		.class = NO_NODE,
	};
	if (frame->call.marked && !automaton.marks_doorway) {
		automaton.marks_doorway = true;
		layout.changed = true;
	}
	return id;
}

static u32 between_calls(int lane, enum op_kind kind, int group, u64 result)
{
	const struct frame frame = {
		.op = { kind, .value = result },
		.call = { lane, CALL_DIRECT, group },
	};

	return node_for(&frame);
}

u32 first_node(int lane)
{
	return between_calls(lane, lane < image.threads ? OP_IDLE : OP_RESTART, 0, 0);
}

static u32 after_return(const struct call *call, u64 result)
{
	enum locklab_kind kind = image.algorithm->kind;

	if (call->entry != CALL_ENTER)
		return first_node(call->lane);
	if (kind == LOCKLAB_KIND_SPLITTER ||
	    (kind == LOCKLAB_KIND_BARRIER && image.algorithm->traits->one_episode))
		return between_calls(call->lane, OP_DONE, 0, result);
	if (kind == LOCKLAB_KIND_BARRIER)
		return first_node(call->lane);
	return between_calls(call->lane, OP_CRITICAL, call->group, 0);
}

/* Run the code from @node. @answer is a value's index, a group, or a condition's truth. */
u32 run_node(u32 node, int answer)
{
	const struct location *location = automaton.node[node].location;
	const struct frame *frame = frame_of(node);
	const struct call *call = &frame->call;

	if (frame->op.kind == OP_IDLE)
		frame = thread_call(call->lane, CALL_ENTER, answer);
	else if (frame->op.kind == OP_CRITICAL)
		frame = thread_call(call->lane, CALL_EXIT, call->group);
	else if (frame->op.kind == OP_RESTART)
		frame = thread_call(call->lane, CALL_HELPER, 0);
	else if (frame->op.kind == OP_LOAD || frame->op.kind == OP_RMW)
		frame = thread_resume(frame,
				      part_of(location, &frame->op, location->value[answer]));
	else
		frame = thread_resume(frame, answer);

	/* It takes long to find an endless loop, and where there is one there are more. */
	runs_left = frame->op.kind == OP_ERROR && frame->op.what == ERROR_LOOP ? 0 : runs_left - 1;
	if (frame->op.kind == OP_RETURN)
		return after_return(&frame->call, frame->op.value);
	return node_for(frame);
}

int answers_of(u32 node)
{
	switch (frame_of(node)->op.kind) {
	case OP_LOAD:
	case OP_RMW:
		return automaton.node[node].location->values;
	case OP_READY:
		return 2;
	case OP_IDLE:
		return image.algorithm->kind == LOCKLAB_KIND_GROUP ? image.setup.groups : 1;
	case OP_ERROR:
	case OP_DONE:
		return 0;
	default:
		return 1;
	}
}

/* The same as run_node(), remembered. Answers are worked out in order, so none is missing. */
u32 next_node(u32 id, int answer)
{
	while (automaton.node[id].answers <= answer) {
		u32 next = run_node(id, automaton.node[id].answers);
		struct node *node = &automaton.node[id];

		if (node->answers % 8 == 0)
			node->next = xrealloc(node->next, (node->answers + 8) * sizeof(u32));
		node->next[node->answers++] = next;
	}
	return automaton.node[id].next[answer];
}

/* Add what @node may write to its location's values. Returns whether any was new. */
static bool suggest_values(u32 node, int most)
{
	struct location *location = automaton.node[node].location;
	const struct op *op = &frame_of(node)->op;
	int known;
	u64 new;

	if (op->kind != OP_STORE && op->kind != OP_RMW)
		return false;
	known = location->values;
	for (int i = 0; i < known && location->values < most; i++) {
		u64 whole = location->value[i];

		if (op_writes(op, part_of(location, op, whole), &new))
			value_index(location, with_part(location, op, whole, new), most);
	}
	return location->values > known;
}

static bool can_go_on(void)
{
	return runs_left > 0 && automaton.nodes < 2 * MAX_POINTS && !layout.regrouped &&
	       !layout.limit;
}

/* Values are suggested once a pass, so that a counter's come in order. */
static void complete(int values)
{
	bool grown = true;

	for (int lane = 0; lane < image.lanes; lane++)
		first_node(lane);
	while (grown && can_go_on()) {
		for (u32 id = 0; id < automaton.nodes && can_go_on(); id++)
			if (answers_of(id))
				next_node(id, answers_of(id) - 1);
		grown = false;
		for (u32 id = 0; id < automaton.nodes && can_go_on(); id++)
			grown |= suggest_values(id, values);
	}
}

/* @values is how many to suggest for one location at most. */
void automaton_complete(int values)
{
	do {
		if (layout.regrouped)
			automaton_clear(true);
		runs_left = COMPLETION_RUNS;
		complete(values);
	} while (layout.regrouped);
}
