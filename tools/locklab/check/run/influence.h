/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Which values can influence which. Within a function the code says so. Through memory only running
 * it does: accesses that have touched the same byte, in any copy, are of one alias class.
 */
#ifndef LOCKLAB_CHECK_INFLUENCE_H
#define LOCKLAB_CHECK_INFLUENCE_H

#include "check/run/image.h"

#define NO_VALUE (~0U)

/**
 * struct statement - an instruction of any file
 * @at: that
 * @object: its file
 * @callee: its function
 * @registers: the number, as a value, of that function's first register
 * @parent: towards the statement that stands for its alias class
 * @address: what it has touched last, or 0
 * @size: likewise
 * @is_run: a thread has done that
 * @outcomes: of a test of the clock or of chance, a bit for each that real values have given
 * @awaits_never: that test has been made against a time which does not come
 * @has_left: known values have taken the branch out of a loop that asks the library
 * @is_deadline: it is trusted to leave its loop in the end
 */
struct statement {
	const struct instruction *at;
	const struct object *object;
	struct callee *callee;
	u32 registers;
	u32 parent;
	u64 address;
	u64 size;
	bool is_run;
	u8 outcomes;
	bool awaits_never;
	bool has_left;
	bool is_deadline;
};

struct influence_edge {
	u32 from;
	u32 to;
};

/**
 * struct influences - a graph of values: first the alias classes, and then the registers
 * @statement: all, file after file
 * @statements: how many
 * @first: the number of each file's first
 * @values: how many there are
 * @bytes: numbers those that have been touched
 * @toucher: for each, the first statement that has
 * @edge: as of the last draw_edges()
 * @edges: how many
 */
struct influences {
	struct statement *statement;
	u32 statements;
	u32 first[MAX_OBJECTS];
	u32 values;
	struct intern bytes;
	u32 *toucher;
	struct influence_edge *edge;
	u32 edges;
};

void influences_open(struct influences *graph, const struct image *image);
void influences_close(struct influences *graph);
/* Gives whether two classes have become one. */
bool note_access(struct influences *graph, u32 statement, u64 address, u64 size);
void draw_edges(struct influences *graph);
u32 class_of(struct influences *graph, u32 statement);
/* NO_VALUE if nothing has touched that byte. */
u32 class_at(struct influences *graph, u64 address);
/* Flag each value that a flagged one influences; with @backwards, is influenced by. */
#define spread_flags(graph, flag, backwards) spread_flags_until(graph, flag, backwards, NULL)
/* The same, but not beyond those that @stops marks. */
void spread_flags_until(const struct influences *graph, bool *flag, bool backwards,
			const bool *stops);
/* The model of what it calls, or NULL. */
model_fn *called_model(const struct statement *statement);

static inline u32 value_of_operand(const struct statement *statement, u32 operand)
{
	return operand & CONSTANT ? NO_VALUE : statement->registers + operand;
}

static inline bool is_set(const bool *flag, const struct statement *s, u32 operand)
{
	return !(operand & CONSTANT) && flag[s->registers + operand];
}

static inline bool divides(const struct instruction *at)
{
	return at->opcode >= DO_DIVIDE && at->opcode <= DO_REMAINDER_SIGNED;
}

static inline bool compares(const struct instruction *at)
{
	return at->opcode >= DO_EQUAL && at->opcode <= DO_LESS;
}

static inline bool is_single_access(const struct instruction *at)
{
	return at->opcode >= DO_LOAD && at->opcode <= DO_UPDATE;
}

#endif
