// SPDX-License-Identifier: GPL-2.0
/* Which loops the clock or chance ends. That is not assumed: real values must have been seen to. */
#include <math.h>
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

/* Without a sign, a difference that has wrapped looks the same, unless the clock is left open. */
static bool is_never(const struct instruction *test, const struct value *time,
		     const struct value *other)
{
	u64 distance = (s64)time->bits < 0 ? -time->bits : time->bits;

	if (time->unwritten || test->opcode == DO_MOVE)
		return false;
	if (test->opcode == DO_REAL_COMPARE)
		return !(fabs(real_of(time->bits, test->bits)) < (double)(1ULL << TIME_BITS));
	return (test->opcode == DO_BELOW && other->unwritten ? time->bits : distance) >> TIME_BITS;
}

void note_outcome(struct statement *test, const struct value *a, const struct value *b,
		  const struct value *result)
{
	test->awaits_never |= is_never(test->at, a, b) || is_never(test->at, b, a);
	test->outcomes |= result->unwritten ? 0 : 1 << result->bits;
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
		if ((s->outcomes == (BIT(false) | BIT(true)) && !s->awaits_never) ||
		    (follows && s->at->opcode < DO_JUMP &&
		     !(image->slicer->fate[s - graph->statement] & FATE_TIMED)))
			turns[s->registers + s->at->result] = true;
		found |= follows && s->has_left && !s->is_deadline;
		s->is_deadline |= follows && s->has_left;
	}
	free(turns);
	if (found)
		slice(image);
	return found;
}
