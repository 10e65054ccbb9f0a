// SPDX-License-Identifier: GPL-2.0
/* The values of a variable at which the code may act otherwise than before. */
#include <stdlib.h>

#include "check/run/slicer.h"

/* @fixed has the value of each register that is loaded from a variable which nobody writes. */
struct search {
	struct influences *graph;
	bool *derived;
	bool *of_peer;
	u64 *fixed;
	struct threshold *list;
	int count;
};

static void find_fixed(struct search *search, const struct image *image)
{
	struct influences *graph = search->graph;
	bool *written = xcalloc(graph->statements + 1, sizeof(*written));

	for (u32 i = 0; i < graph->statements; i++) {
		const struct statement *s = &graph->statement[i];

		written[class_of(graph, i)] |= s->at->opcode != DO_LOAD && s->is_run;
	}
	for (u32 i = 0; i < graph->statements; i++) {
		const struct statement *s = &graph->statement[i];
		const struct instruction *at = s->at;

		if (at->opcode == DO_LOAD && s->address && s->size <= sizeof(u64) &&
		    !written[class_of(graph, i)])
			search->fixed[s->registers + at->result] =
				initial_value(image->storage, (const u8 *)s->address, s->size);
		else if ((at->opcode == DO_MOVE || at->opcode == DO_EXTEND_SIGN) &&
			 !(at->operand[0] & CONSTANT))
			search->fixed[s->registers + at->result] =
				search->fixed[s->registers + at->operand[0]];
	}
	free(written);
}

static void add(struct search *search, const struct statement *s, u32 operand)
{
	struct threshold found = {
		operand & CONSTANT ? s->object->lowered.constant[operand - CONSTANT].bits :
				     search->fixed[s->registers + operand],
		s->at->opcode == DO_AND,
	};

	if (search->of_peer && !(operand & CONSTANT) && !search->of_peer[s->registers + operand])
		found.value = found.value ?: ~0ULL;
	for (int i = 0; i < search->count; i++)
		if (search->list[i].value == found.value &&
		    search->list[i].is_mask == found.is_mask)
			return;
	if (found.value)
		array_append(search->list, search->count, found);
}

static bool tests(const struct instruction *at)
{
	return (at->opcode >= DO_DIVIDE && at->opcode <= DO_REMAINDER_SIGNED) ||
	       at->opcode == DO_AND || (at->opcode >= DO_EQUAL && at->opcode <= DO_LESS);
}

static bool *derive(struct influences *graph, const u8 *const *addresses)
{
	bool *derived = xcalloc(graph->values + 1, sizeof(*derived));

	for (; *addresses; addresses++)
		if (class_at(graph, (uintptr_t)*addresses) != NO_VALUE)
			derived[class_at(graph, (uintptr_t)*addresses)] = true;
	spread_flags(graph, derived, false);
	return derived;
}

int find_thresholds(const struct image *image, const u8 *address, const u8 *const *peers,
		    struct threshold **list)
{
	struct influences *graph = &image->slicer->graph;
	struct search search = { graph, derive(graph, (const u8 *[]){ address, NULL }),
				 peers ? derive(graph, peers) : NULL,
				 xcalloc(graph->values + 1, sizeof(u64)) };

	find_fixed(&search, image);
	for (u32 i = 0; i < graph->statements; i++) {
		const struct statement *s = &graph->statement[i];
		const u32 *operand = s->at->operand;

		for (int side = 0; side < 2 && tests(s->at); side++)
			if (!(operand[side] & CONSTANT) &&
			    search.derived[s->registers + operand[side]])
				add(&search, s, operand[!side]);
		if (s->at->opcode == DO_UPDATE && s->at->what == LOCKLAB_CMPXCHG &&
		    search.derived[class_of(graph, i)])
			add(&search, s, operand[2]);
	}
	free(search.derived);
	free(search.of_peer);
	free(search.fixed);
	*list = search.list;
	return search.count;
}
