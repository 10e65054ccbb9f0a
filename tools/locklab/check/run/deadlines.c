// SPDX-License-Identifier: GPL-2.0
/* Which loops the clock or chance ends. That is not assumed: real values must have been seen to. */
#include <stdlib.h>

#include "check/run/thread.h"

static bool is_test(const struct instruction *at)
{
	return compares(at) || at->opcode == DO_REAL_COMPARE ||
	       (at->opcode == DO_MOVE && at->bits == 1);
}

/* A test of what other tests have given does not count. */
void find_timed_tests(struct influences *graph, u8 *fate)
{
	bool *direct = xcalloc(2 * graph->values + 1, sizeof(bool)),
	     *stops = direct + graph->values;

	for (u32 i = 0; i < graph->statements; i++) {
		const struct statement *s = &graph->statement[i];

		direct[class_of(graph, i)] |= is_noise(called_model(s));
		if (is_test(s->at))
			stops[s->registers + s->at->result] = true;
	}
	spread_flags_until(graph, direct, false, stops);
	for (u32 i = 0; i < graph->statements; i++)
		if (is_test(graph->statement[i].at) &&
		    is_set(direct, &graph->statement[i], graph->statement[i].at->result))
			fate[i] |= FATE_TIMED;
	free(direct);
}

/* A thread is also run on readings that no search will give it, and an earlier one can wrap. */
void note_outcome(struct statement *test, const struct value *a, const struct value *b,
		  const struct value *result)
{
	if (!result->unwritten &&
	    !(test->at->opcode == DO_BELOW && a->bits >> TIME_BITS && b->bits >> TIME_BITS))
		test->outcomes |= 1 << result->bits;
}

bool trust_deadlines(struct image *image)
{
	struct influences *graph = &image->slicer->graph;
	bool *turns = xcalloc(graph->values + 1, sizeof(*turns)), found = false;

	for (struct statement *s = graph->statement; s < graph->statement + graph->statements;
	     s++) {
		bool follows = false;

		for (int i = 0; i < 3; i++)
			follows |= is_set(turns, s, s->at->operand[i]);
		if (s->outcomes == (BIT(false) | BIT(true)) ||
		    (follows && s->at->opcode < DO_JUMP &&
		     !(image->slicer->fate[s - graph->statement] & FATE_TIMED)))
			turns[s->registers + s->at->result] = true;
		found |= follows && s->at->asks_anew && !s->is_deadline;
		s->is_deadline |= follows && s->at->asks_anew;
	}
	free(turns);
	if (found)
		slice(image);
	return found;
}
