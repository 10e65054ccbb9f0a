// SPDX-License-Identifier: GPL-2.0
/* A search through executions, begun again for as long as it learns what it had not assumed. */
#include <stdlib.h>

#include "check/search/executions/explorer.h"

#define FIRST_COMPARISON 1000

void result_free(struct result *result)
{
	witness_free(result->unsafe);
	witness_free(result->stall);
	witness_free(result->error);
	witness_free(result->race);
	*result = (struct result){ .steps = result->steps, .stopped_by = result->stopped_by };
}

static void lay_out(struct explorer *e, const struct layout *layout)
{
	for (int i = 0; i < layout->count; i++) {
		const struct location *location = layout->location[i];

		e->first_cell[i] = e->x->cells;
		e->has_plain |= can_race(location);
		add_cells(e->x, location->address, location->edges | 1 | 1 << location->size,
			  value_at_outset(e->query->outset, e->image, location->address,
					  location->size));
		for (struct window *window = location->windows; window; window = window->next)
			window->guessed = false;
	}
}

static bool place_threads(struct explorer *e)
{
	for (int thread = 0; thread < e->image->all_threads; thread++) {
		u16 first = first_point(e->unfolding.automaton, thread);
		struct prefix *prefix = first_prefix(&e->unfolding, thread);

		if (!prefix || first == NO_POINT)
			return false;
		e->first[thread] = &e->unfolding.automaton->point[first];
		e->thread[thread] = (struct thread_state){ prefix, prefix->hidden ? CUT_OFF : RUNS,
							   .fences = prefix->fences };
		if (is_handler(e->image, thread) && prefix->point->op.kind == OP_IDLE &&
		    !prefix->parent)
			e->thread[thread].standing = ENDED;
	}
	return true;
}

/* With two threads there is little to gain. */
static bool may_be_alike(const struct explorer *e)
{
	return !e->query->unreduced && !e->query->outset && !e->query->extent.threads &&
	       !e->unfolding.automaton->threads_differ && e->image->threads > 2 &&
	       can_be_alike(e->kind, e->image);
}

static bool has_found(const struct result *result)
{
	return result->unsafe || result->stall || result->error;
}

static bool is_misled(const struct explorer *e)
{
	const struct automaton *a = e->unfolding.automaton;

	return a->layout.doubtful || is_void(a) || (e->in_order && a->threads_differ);
}

/* Returns whether it has to be made again, with the same unfolding. */
static bool make_round(struct explorer *e)
{
	struct result *result = &e->result;

	e->outdated = false;
	e->over = false;
	e->last_step = e->query->steps;
	intern_clear(&e->passers);
	begin_teamwork(e);
	explore(e);
	end_teamwork(e);
	count_follows(e);
	if (e->in_order && !e->over)
		compare_threads(e);
	/* The dependency that has gone may be real, and rule this fault out. */
	if (e->loosened && (has_found(result) || result->race))
		e->unfolding.automaton->threads_differ = true;
	if (!e->outdated || is_misled(e) || result->stopped_by || e->satisfied)
		return false;
	result_free(result);
	return true;
}

/* Returns whether it has to be made again. */
static bool make_attempt(struct explorer *e)
{
	struct automaton *a = e->unfolding.automaton;

	automaton_prepare(a, 0);
	e->x = xcalloc(1, sizeof(*e->x));
	e->x->data_is_atomic = e->image->protocol->reads_are_tentative;
	e->x->plain_is_atomic = e->image->races == RACES_WARN;
	e->guesser = NO_THREAD;
	e->in_order = may_be_alike(e);
	e->compare_at = FIRST_COMPARISON;
	if (!is_void(a)) {
		e->gate = e->in_order ? find_gate(a) : NULL;
		lay_out(e, &a->layout);
		for (bool again = place_threads(e); again;)
			again = make_round(e);
	}
	e->result.dropped_racy = e->unfolding.dropped_racy;
	unfolding_clear(&e->unfolding);
	execution_free(e->x);
	intern_clear(&e->passers);
	free(e->passing);

	if (is_misled(e)) {
		result_free(&e->result);
		e->result.stopped_by = a->layout.limit ?: e->result.stopped_by;
		return !e->result.stopped_by;
	}
	if (e->too_long && !e->over)
		e->result.stopped_by = STOP_EVENTS;
	return false;
}

struct result search_executions(struct automaton *automaton, struct frames *frames,
				const struct kind *kind, const struct query *query)
{
	const struct axioms *axioms = axioms_of(query->model);
	struct explorer *e = xcalloc(1, sizeof(*e));
	struct result result = {};
	bool again;

	do {
		for (u32 id = 0; id < automaton->passage_ends.count; id++)
			automaton->passage[id].unfolded = false;
		*e = (struct explorer){ automaton->image, kind, axioms, query, result };
		e->unfolding = (struct unfolding){ automaton, frames, query->outset,
						   axioms->has_dependencies, query->keeps };
		again = make_attempt(e);
		result = e->result;
	} while (again);
	free(e);
	return result;
}
