// SPDX-License-Identifier: GPL-2.0
/* Which values a read may guess, and when that is of any use. */
#include "check/search/executions/explorer.h"

void offer_guess(struct explorer *e, struct window *window, u64 value)
{
	int known = window->guesses.count;

	if (number_value(&window->guesses, value, MAX_VALUES) != known)
		return;
	e->outdated |= window->guessed;
	e->unfolding.learnt++;
}

/*
 * Whatever a location has held, a guess may be. What follows from an unsettled guess does not
 * count: an atomic addition would make a new guess out of each, without end.
 */
void offer_guesses(struct explorer *e, const struct point *point, int event)
{
	const struct location *location = point->location;
	const struct event *own = &e->x->event[event];
	const struct span word = e->x->cell[own->span.first].word;
	u64 whole = 0;

	if (e->guesses)
		return;
	if (!has(&e->x->writes, event)) {
		offer_guess(e, point->window, own->value >> shift_of(point->op.address));
		return;
	}
	for (int i = word.first; i < word.first + word.count; i++) {
		const struct cell *cell = &e->x->cell[i];

		whole |= cell->mask &
			 (has(&cell->accesses, event) ? own->value :
							cell->version[cell->versions - 1].value);
	}
	for (struct window *window = location->windows; window; window = window->next)
		offer_guess(e, window, part_of(window, whole >> shift_of(location->address)));
}

void offer_all_guesses(struct explorer *e)
{
	for (int thread = 0; thread < e->image->all_threads && !e->guesses; thread++) {
		for (int step = 0; step < e->thread[thread].steps; step++) {
			const struct taken *taken = &e->taken[thread][step];

			for (int i = 0; taken->prefix->point->location && i < taken->events; i++)
				offer_guesses(e, taken->prefix->point, taken->event + i);
		}
	}
}

u64 passing_if(struct explorer *e, int thread, u64 value)
{
	struct prefix *prefix = e->thread[thread].at;
	const struct op *op = &prefix->point->op;
	u64 new;

	if ((op->kind == OP_LOAD || op_writes(op, value, &new)) &&
	    (is_acquire(op->order) || op->order == LOCKLAB_FULL))
		return 0;
	return op->after & 1 << LOCKLAB_MB ?
		       0 :
		       passing_writes(e, prefix_after(e, prefix, value), prefix);
}

static bool may_guess(struct explorer *e, int thread)
{
	const struct point *point = e->thread[thread].at->point;
	u64 passing = 0;

	if (e->thread[thread].standing != WAITS || !others_may_write(e, thread, point->location))
		return false;
	rely_on_guesses(e, point->window);
	for (int i = 0; !passing && i < point->window->guesses.count; i++)
		passing = passing_if(e, thread, point->window->guesses.value[i]);
	return passing;
}

u32 find_guessers(struct explorer *e)
{
	u32 guessers = 0;

	for (int thread = 0; thread < e->image->all_threads; thread++)
		guessers |= (u32)may_guess(e, thread) << thread;
	return guessers;
}

/* A guess is of use only if it leads to a write that some other read can take. */
u64 writes_wanted_of(const struct explorer *e, int thread, u32 guessers)
{
	u64 wanted = guessers & ~(1U << thread) ? ~0ULL : 0;

	if (!(guessers >> thread & 1) || is_held_back(e, thread) ||
	    (e->guesser != NO_THREAD && e->guesser != cpu_of(e->image, thread)))
		return 0;
	for (int other = 0; other < e->image->all_threads; other++)
		if (other != thread && e->thread[other].standing == WAITS)
			wanted |= slot_bit(e->thread[other].at->point->location);
	for (int i = 0; i < e->guesses; i++)
		wanted |= slot_bit(e->guess[i].prefix->point->location);
	return wanted;
}

/*
 * What follows a guess in its thread can wait for the guess to be settled, unless it can pass it.
 */
bool is_parked(struct explorer *e, int thread)
{
	for (const struct guess *guess = e->guess; guess < e->guess + e->guesses; guess++) {
		const struct point *load = guess->prefix->point;

		if (load->cpu == cpu_of(e->image, thread) &&
		    !passing_writes(e, e->thread[load->call.thread].at, guess->prefix))
			return true;
	}
	return false;
}
