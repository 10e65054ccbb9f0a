// SPDX-License-Identifier: GPL-2.0
/* A search through executions, begun again for as long as it learns what it had not assumed. */
#include <stdlib.h>

#include "check/search/executions/explorer.h"

#define FIRST_COMPARISON 1000

void harvest_free(struct harvest *harvest)
{
	witness_free(harvest->unsafe);
	witness_free(harvest->stall);
	witness_free(harvest->error);
	witness_free(harvest->race);
	*harvest = (struct harvest){ .steps = harvest->steps, .stopped_by = harvest->stopped_by };
}

static void lay_out(struct explorer *e, const struct layout *layout)
{
	for (int i = 0; i < layout->count; i++) {
		const struct location *location = layout->location[i];

		e->first_cell[i] = e->x->cells;
		e->has_plain |= can_race(location);
		add_cells(e->x, location->address, location->edges | 1 | 1 << location->size,
			  value_at_outset(e->quest->outset, e->image, location->address,
					  location->size));
		for (struct window *window = location->windows; window; window = window->next)
			window->guessed = false;
	}
}

static bool place_threads(struct explorer *e)
{
	for (int thread = 0; thread < e->image->all_threads; thread++) {
		u16 first = first_point(e->unfolding.automaton, thread);
		struct twig *twig = first_twig(&e->unfolding, thread);

		if (!twig || first == NO_POINT)
			return false;
		e->first[thread] = &e->unfolding.automaton->point[first];
		e->thread[thread] = (struct thread_state){ twig, twig->hidden ? CUT_OFF : RUNS,
							   .fences = twig->fences };
		if (is_handler(e->image, thread) && twig->point->op.kind == OP_IDLE &&
		    !twig->parent)
			e->thread[thread].standing = ENDED;
	}
	return true;
}

/* With two threads there is little to gain. */
static bool may_be_alike(const struct explorer *e)
{
	return !e->quest->unreduced && !e->quest->outset && !e->quest->extent.threads &&
	       !e->unfolding.automaton->threads_differ && e->image->threads > 2 &&
	       can_be_alike(e->kind, e->image);
}

static bool has_found(const struct harvest *harvest)
{
	return harvest->unsafe || harvest->stall || harvest->error;
}

static bool is_misled(const struct explorer *e)
{
	const struct automaton *a = e->unfolding.automaton;

	return a->layout.doubtful || is_void(a) || (e->in_order && a->threads_differ);
}

/* Returns whether it has to be made again, with the same unfolding. */
static bool make_round(struct explorer *e)
{
	struct harvest *harvest = &e->harvest;

	e->outdated = false;
	e->over = false;
	e->last_step = e->quest->steps;
	intern_clear(&e->passers);
	explore(e);
	if (e->in_order && !e->over)
		compare_threads(e);
	/* The dependency that has gone may be real, and rule this fault out. */
	if (e->loosened && (has_found(harvest) || harvest->race))
		e->unfolding.automaton->threads_differ = true;
	if (!e->outdated || is_misled(e) || harvest->stopped_by || e->satisfied)
		return false;
	harvest_free(harvest);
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
		lay_out(e, &a->layout);
		for (bool again = place_threads(e); again;)
			again = make_round(e);
	}
	e->harvest.dropped_racy = e->unfolding.dropped_racy;
	unfolding_clear(&e->unfolding);
	execution_free(e->x);
	intern_clear(&e->passers);
	free(e->passing);

	if (is_misled(e)) {
		harvest_free(&e->harvest);
		e->harvest.stopped_by = a->layout.limit ?: e->harvest.stopped_by;
		return !e->harvest.stopped_by;
	}
	if (e->too_long && !e->over)
		e->harvest.stopped_by = STOP_EVENTS;
	return false;
}

struct harvest search_executions(struct automaton *automaton, struct frames *frames,
				 const struct kind *kind, const struct quest *quest)
{
	const struct axioms *axioms = axioms_of(quest->model);
	struct explorer *e = xcalloc(1, sizeof(*e));
	struct harvest harvest = {};
	bool again;

	do {
		for (u32 id = 0; id < automaton->passage_ends.count; id++)
			automaton->passage[id].unfolded = false;
		*e = (struct explorer){ automaton->image, kind, axioms, quest, harvest };
		e->unfolding = (struct unfolding){ automaton, frames, quest->outset,
						   axioms->has_dependencies, quest->keeps };
		again = make_attempt(e);
		harvest = e->harvest;
	} while (again);
	free(e);
	return harvest;
}
