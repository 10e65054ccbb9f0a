// SPDX-License-Identifier: GPL-2.0
/* Which values can influence which. */
#include <stdlib.h>

#include "check/run/influence.h"

static void add_statements(struct influences *graph, const struct object *object)
{
	const struct lowered *l = &object->lowered;

	for (u32 i = 0; i < l->instructions; i++) {
		const struct statement statement = { &l->instruction[i], object,
						     .parent = graph->statements };

		array_append(graph->statement, graph->statements, statement);
	}
}

static void number_registers(struct influences *graph, const struct object *object, u32 first)
{
	for (u32 i = 0; i < object->lowered.routines; i++) {
		const struct routine *routine = &object->lowered.routine[i];

		for (u32 at = 0; at < routine->length; at++) {
			graph->statement[first + routine->first + at].callee = &object->callee[i];
			graph->statement[first + routine->first + at].registers = graph->values;
		}
		graph->values += routine->registers;
	}
}

/* NULL if it is no constant. */
static const struct constant *first_operand(const struct statement *s)
{
	u32 operand = s->at->operand[0];

	if (operand == ABSENT || !(operand & CONSTANT))
		return NULL;
	return &s->object->lowered.constant[operand - CONSTANT];
}

/* What is known at once need not be learnt by running. */
void influences_open(struct influences *graph, const struct image *image)
{
	*graph = (struct influences){};
	for (int i = 0; i < image->objects; i++) {
		graph->first[i] = graph->statements;
		add_statements(graph, &image->object[i]);
	}
	graph->values = graph->statements;
	for (int i = 0; i < image->objects; i++)
		number_registers(graph, &image->object[i], graph->first[i]);
	for (u32 i = 0; i < graph->statements; i++) {
		const struct statement *s = &graph->statement[i];

		if (is_single_access(s->at) && first_operand(s))
			note_access(graph, i, first_operand(s)->bits, (s->at->bits + 7) / 8);
	}
}

void influences_close(struct influences *graph)
{
	free(graph->statement);
	free(graph->toucher);
	free(graph->edge);
	intern_clear(&graph->bytes);
}

u32 class_of(struct influences *graph, u32 statement)
{
	struct statement *all = graph->statement;

	while (all[statement].parent != statement) {
		all[statement].parent = all[all[statement].parent].parent;
		statement = all[statement].parent;
	}
	return statement;
}

u32 class_at(struct influences *graph, u64 address)
{
	u64 byte = in_first_copy(address);
	int id = intern_find(&graph->bytes, &byte, sizeof(byte));

	return id < 0 ? NO_VALUE : class_of(graph, graph->toucher[id]);
}

bool note_access(struct influences *graph, u32 statement, u64 address, u64 size)
{
	struct statement *own = &graph->statement[statement];
	bool merged = false;

	if (in_first_copy(own->address) == in_first_copy(address) && own->size == size)
		return false;
	own->address = address;
	own->size = size;
	for (u64 i = 0; i < size; i++) {
		u64 byte = in_first_copy(address + i);
		u32 known = graph->bytes.count, id = intern(&graph->bytes, &byte, sizeof(byte));
		u32 class = class_of(graph, statement);

		if (id == known)
			array_append(graph->toucher, known, statement);
		graph->statement[class].parent = class_of(graph, graph->toucher[id]);
		merged |= graph->statement[class].parent != class;
	}
	return merged;
}

model_fn *called_model(const struct statement *s)
{
	const struct callee *callee = s->at->opcode == DO_CALL && first_operand(s) ?
					      callee_at(s->object, first_operand(s)->bits) :
					      NULL;

	return callee ? callee->model : NULL;
}

static void add_edge(struct influences *graph, u32 from, u32 to)
{
	if (from != NO_VALUE && to != NO_VALUE)
		array_append(graph->edge, graph->edges, (struct influence_edge){ from, to });
}

/* A call gives what it reads, if anything. A copy is its class, in which both ends lie. */
void draw_edges(struct influences *graph)
{
	graph->edges = 0;
	for (u32 i = 0; i < graph->statements; i++) {
		const struct statement *s = &graph->statement[i];
		const struct instruction *at = s->at;

		for (int from = 0; from < 3 && at->opcode < DO_JUMP; from++)
			add_edge(graph, value_of_operand(s, at->operand[from]),
				 value_of_operand(s, at->result));
		if (is_single_access(at) || at->opcode == DO_FILL)
			add_edge(graph, value_of_operand(s, at->operand[1]), class_of(graph, i));
		for (u32 to = 0; at->opcode >= FIRST_SUSPENDING && to < results_of(at); to++)
			add_edge(graph, class_of(graph, i), s->registers + at->result + to);
	}
}

/* Most edges lead on to later ones, so a few passes are enough. */
void spread_flags_until(const struct influences *graph, bool *flag, bool backwards,
			const bool *stops)
{
	for (bool grown = true; grown;) {
		grown = false;
		for (u32 i = 0; i < graph->edges; i++) {
			const struct influence_edge *edge =
				&graph->edge[backwards ? graph->edges - 1 - i : i];
			u32 from = backwards ? edge->to : edge->from;
			u32 to = backwards ? edge->from : edge->to;

			if (stops && stops[from])
				continue;
			grown |= flag[from] && !flag[to];
			flag[to] |= flag[from];
		}
	}
}
