// SPDX-License-Identifier: GPL-2.0
/*
 * Loops that count their turns, such as a spin of a hundred tries before a slow path. Once three
 * turns have read the same writes and changed nothing, more of them can be added to any execution:
 * whatever a barrier in one turn orders across many, it already orders across these three.
 */
#include "check/search/executions/explorer.h"

#define TURNS_ALIKE 3

/* An atomic operation that changes nothing still writes, and its next turn reads that. */
static bool repeats(const struct explorer *e, int thread, const struct taken *taken,
		    const struct taken *before)
{
	set sources = e->x->event[taken->event].sources;

	if (taken->answer != before->answer ||
	    !is_same_access(taken->prefix->point, before->prefix->point))
		return false;
	if (!is_read(&taken->prefix->point->op))
		return taken->prefix->point->op.kind == OP_IMPATIENT ||
		       taken->prefix->point->op.kind == OP_FENCE;
	return is_empty(sources ^ e->x->event[before->event].sources) ||
	       (taken->events == 2 && is_empty(sources ^ only(before->event + 1)));
}

struct prefix *finish_loop(struct explorer *e, int thread, struct prefix *prefix)
{
	const struct taken *end = e->taken[thread] + e->thread[thread].steps;
	int length = 1;

	if (e->guesses || prefix->retries == ENDLESS_RETRIES)
		return prefix;
	while (TURNS_ALIKE * length <= e->thread[thread].steps &&
	       !is_same_access(end[-length].prefix->point, prefix->point))
		length++;
	if (TURNS_ALIKE * length > e->thread[thread].steps)
		return prefix;
	for (int back = 1; back <= (TURNS_ALIKE - 1) * length; back++)
		if (!repeats(e, thread, end - back, end - back - length))
			return prefix;
	prefix = skip_turns(&e->unfolding, prefix, end[-length].prefix);
	e->over |= is_void(e->unfolding.automaton);
	e->result.retries_cut = true;
	return prefix;
}
