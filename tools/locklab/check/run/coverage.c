// SPDX-License-Identifier: GPL-2.0
/* Which lines of the file the searches have come to. */
#include "check/run/coverage.h"

/* The compiler puts the others where it likes, and a failure is not meant to be reached. */
static bool stands_for_line(const struct instruction *at)
{
	return at->opcode >= DO_BRANCH && at->opcode != DO_FAIL && at->opcode != DO_RETURN;
}

static u32 line_for(struct coverage *coverage, struct intern *known, u32 number)
{
	const struct lowered *l = &coverage->object->lowered;
	const struct origin *origin = &l->origin[number];
	const u32 key[] = { origin->file, origin->line };
	u32 id = 1 + intern(known, key, sizeof(key));

	if (id == coverage->lines)
		array_append(coverage->line, coverage->lines,
			     (struct line){ coverage->object->spot[number].place });
	return id;
}

struct coverage *coverage_create(const struct object *object)
{
	struct coverage *coverage = xcalloc(1, sizeof(*coverage));
	const struct lowered *l = &object->lowered;
	struct intern known = {};

	coverage->object = object;
	coverage->line_of = xcalloc(l->instructions + 1, sizeof(*coverage->line_of));
	array_append(coverage->line, coverage->lines, (struct line){ .reached = true });
	for (u32 i = 0; i < l->instructions; i++) {
		const struct instruction *at = &l->instruction[i];

		if (stands_for_line(at) && l->origin[at->origin].function)
			coverage->line_of[i] = line_for(coverage, &known, at->origin);
	}
	intern_clear(&known);
	coverage->left = coverage->lines - 1;
	coverage->run = 1;
	coverage->way = xcalloc(coverage->lines, sizeof(*coverage->way));
	intern(&coverage->routes, "", 0);
	return coverage;
}

u32 end_route(struct coverage *coverage)
{
	size_t size = coverage->length * sizeof(*coverage->way);

	coverage->run++;
	coverage->length = 0;
	return size ? intern(&coverage->routes, coverage->way, size) : NO_ROUTE;
}

void cover_route(struct coverage *coverage, u32 route)
{
	const u32 *way = interned(&coverage->routes, route);

	for (size_t i = 0; i < interned_size(&coverage->routes, route) / sizeof(*way); i++) {
		coverage->left -= !coverage->line[way[i]].reached;
		coverage->line[way[i]].reached = true;
	}
}
