// SPDX-License-Identifier: GPL-2.0
/* What a search through executions has spent, and when it has to end. */
#include "check/search/executions/explorer.h"

#define STEPS_BETWEEN_LOOKS 2048
/* A look at the memory takes longer. */
#define LOOKS_FOR_LIMITS 16
#define LEAST_SCOUTING 20000

static enum stop limit_met(const struct explorer *e)
{
	const struct allowance *allowance = &e->unfolding.automaton->allowance;

	tell_progress(allowance, "%s: %llu executions", e->image->algorithm->name,
		      e->result.executions);
	return limit_in_sight(allowance, 0, 0);
}

void count_follows(struct explorer *e)
{
	struct frames *frames = e->unfolding.frames;

	e->result.steps += frames->follows;
	e->follow_steps += frames->follows;
	frames->follows = 0;
}

void count_step(struct explorer *e)
{
	struct result *result = &e->result;

	count_follows(e);
	e->visits[e->x->events]++;
	if (++result->steps > e->last_step)
		result->stopped_by = STOP_SHARE;
	e->guess_steps += e->guesses > 0;
	e->other_steps += !e->guesses;
	if (has_guessed_enough(e, 0))
		result->stopped_by = STOP_GUESSES;
	if (result->steps >= e->look_at) {
		e->look_at = result->steps + STEPS_BETWEEN_LOOKS;
		if (!(e->looks++ % LOOKS_FOR_LIMITS))
			result->stopped_by = result->stopped_by ?: limit_met(e);
		look_after_team(e);
	}
	/* Most threads that differ do so at once. */
	if (e->in_order && (e->other_steps >= e->compare_at || result->retries_cut)) {
		e->compare_at *= 16;
		compare_threads(e);
	}
	if (e->unfolding.automaton->layout.doubtful && !e->give_up_at)
		e->give_up_at = 2 * result->steps + LEAST_SCOUTING;
	e->over |= result->stopped_by || (e->give_up_at && result->steps > e->give_up_at);
}
