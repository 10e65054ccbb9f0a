/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Which lines of the file the searches have come to. The code is also run with values that it never
 * meets, so a run only leaves a route, and that counts once a search has taken it.
 */
#ifndef LOCKLAB_CHECK_COVERAGE_H
#define LOCKLAB_CHECK_COVERAGE_H

#include "base/intern.h"
#include "check/run/object.h"

/* That of a run which has come to no new line. */
#define NO_ROUTE 0

/* @run is the number of the last that has come to it. */
struct line {
	struct place place;
	u64 run;
	bool reached;
};

/**
 * struct coverage - of one file
 * @object: that
 * @line_of: for each instruction, a number in @line. The first stands for none, and is reached.
 * @line: in the order of the code
 * @lines: how many
 * @left: how many of them are not reached
 * @run: the number of the one under way
 * @way: the lines that are new in it
 * @length: how many
 * @routes: numbers such lists
 */
struct coverage {
	const struct object *object;
	u32 *line_of;
	struct line *line;
	u32 lines;
	u32 left;
	u64 run;
	u32 *way;
	u32 length;
	struct intern routes;
};

struct coverage *coverage_create(const struct object *object);
/* Gives the route of the run under way. */
u32 end_route(struct coverage *coverage);
void cover_route(struct coverage *coverage, u32 route);

static inline void come_to(struct coverage *coverage, u32 instruction)
{
	struct line *line = &coverage->line[coverage->line_of[instruction]];

	if (line->reached || line->run == coverage->run)
		return;
	line->run = coverage->run;
	coverage->way[coverage->length++] = line - coverage->line;
}

#endif
