// SPDX-License-Identifier: GPL-2.0
/* What an execution shows, as it grows and at its end. No read of it is a guess any more. */
#include <stdlib.h>

#include <linux/minmax.h>

#include "check/run/program.h"
#include "check/search/executions/explorer.h"
#include "check/search/races.h"

static bool wants_safety(const struct explorer *e)
{
	return e->query->safety && !e->result.unsafe;
}

static bool wants_progress(const struct explorer *e)
{
	return e->query->progress && !e->result.stall && !e->result.open_wait;
}

static bool may_stall(const struct explorer *e)
{
	return e->query->may_stall || e->result.stall || e->result.open_wait;
}

static void keep(struct explorer *e, struct witness **place, struct witness *witness)
{
	if (!witness)
		return;
	*place = witness;
	e->last_step = min(e->last_step, e->result.steps + e->query->steps_after_fault);
	e->satisfied = e->query->until_fault || e->result.error ||
		       (e->query->until_unsafe && e->result.unsafe) ||
		       (!wants_safety(e) && !wants_progress(e));
	e->over |= e->satisfied;
}

static struct witness *tell_error(const struct explorer *e, int thread)
{
	const struct frame *frame = frame_at(e->unfolding.frames, e->thread[thread].at->frame);
	int steps[MAX_ALL_THREADS] = {};
	struct witness *witness;

	steps[thread] = e->thread[thread].steps;
	witness = narrate(e, steps).witness;
	witness_error(witness, e->image, frame);
	return witness;
}

static struct witness *judge_results(const struct explorer *e)
{
	int steps[MAX_ALL_THREADS] = {};
	u64 returned[MAX_THREADS];
	struct witness *witness;
	struct label wrong;
	u32 done = 0;

	for (int thread = 0; thread < e->image->threads; thread++) {
		const struct op *op = &e->thread[thread].at->point->op;

		if (e->thread[thread].standing != ENDED || op->kind != OP_DONE)
			continue;
		done |= 1U << thread;
		returned[thread] = op->value;
		steps[thread] = e->thread[thread].steps;
	}
	wrong = e->kind->judge(e->image, done, returned);
	if (!*wrong.text)
		return NULL;
	witness = narrate(e, steps).witness;
	witness_title(witness, "%s", wrong.text);
	return witness;
}

/*
 * The prefix up to which the thread's round leads into @own. A writer that never waits for readers
 * makes all its sections first, so the call that confirms a copy belongs to that, unless it writes.
 */
static struct prefix *end_of_entry(const struct explorer *e, const struct section *own)
{
	const struct taken *first = &e->taken[own->thread][own->step], *taken = first;

	if (!is_tentative(e->image, own->role) || !roles_differ(e->image))
		return first->prefix;
	for (; taken->prefix->point->op.kind != OP_IDLE; taken++) {
		const struct point *point = taken->prefix->point;

		if (is_access(&point->op) && point->op.kind != OP_LOAD &&
		    !is_private(point->location))
			return first->prefix;
	}
	return taken->prefix;
}

/* An ordering can tell only where the data passes: into a section, or on to another thread's. */
static void note_ways(struct explorer *e)
{
	bool all = threads_proper(e->image) == 1 || !e->kind->sections;
	const struct section *own = all ? NULL : &e->section[e->sections - 1];

	for (int thread = 0; thread < e->image->all_threads; thread++)
		if (all || are_rivals(e, thread, own->thread))
			note_way_to(&e->unfolding, e->thread[thread].at);
	for (const struct section *other = e->section; own && other < own; other++)
		if (are_rivals(e, other->thread, own->thread))
			note_entry_to(&e->unfolding, end_of_entry(e, own));
}

bool judge_so_far(struct explorer *e)
{
	struct result *result = &e->result;

	for (int thread = 0; thread < e->image->all_threads; thread++) {
		const struct op *op = &e->thread[thread].at->point->op;

		if (op->kind != OP_ERROR || e->thread[thread].standing != ENDED)
			continue;
		if (!is_unsafe(e->image, op->what))
			keep(e, &result->error, tell_error(e, thread));
		else if (wants_safety(e))
			keep(e, &result->unsafe, tell_error(e, thread));
		return false;
	}
	if (wants_safety(e) && e->judged < e->sections)
		keep(e, &result->unsafe, judge_sections(e));
	if (e->judged < e->sections || !e->kind->sections)
		note_ways(e);
	e->judged = e->sections;
	if (wants_safety(e) && e->kind->judge)
		keep(e, &result->unsafe, judge_results(e));
	return !e->over;
}

static const struct frame *frame_of_event(const struct explorer *e, int event)
{
	for (int thread = e->x->event[event].thread;; thread = partner_of(e->image, thread)) {
		const struct taken *taken = e->taken[thread];

		for (; taken < e->taken[thread] + e->thread[thread].steps; taken++)
			if (event >= taken->event && event < taken->event + taken->events)
				return frame_at(e->unfolding.frames, taken->prefix->frame);
	}
}

static bool has_had_warning(const void *context, const int pair[2])
{
	const struct explorer *e = context;

	return is_excused(e->image, frame_of_event(e, pair[0]), frame_of_event(e, pair[1]));
}

/* One that is only worth a warning must not hide another. */
static bool find_race(struct explorer *e, int pair[2])
{
	const struct excuses warned = { has_had_warning, e };
	bool has_warnings = e->image->races == RACES_WARN || e->image->source->tree;

	while (e->axioms->find_race(e->x, has_warnings ? &warned : NULL, pair))
		if (!excuse_race(e->image, frame_of_event(e, pair[0]), frame_of_event(e, pair[1])))
			return true;
	return false;
}

static void look_for_race(struct explorer *e)
{
	size_t size = e->x->events * sizeof(*e->x->derived);
	void *derived = memcpy(xrealloc(NULL, size + 1), e->x->derived, size);
	struct narrative told;
	int pair[2];

	e->result.steps += e->x->events;
	if (find_race(e, pair)) {
		told = narrate(e, NULL);
		e->result.race = told.witness;
		for (int i = 0; i < 2; i++)
			told.witness->race[i] = told.act_of[pair[i]];
		tell_race(told.witness, e->image, &told.witness->act[told.act_of[pair[0]]],
			  &told.witness->act[told.act_of[pair[1]]]);
	}
	memcpy(e->x->derived, derived, size);
	free(derived);
}

/* A race is a fault like any other, and a thread can be cut off before its first step. */
static void judge_program(struct explorer *e)
{
	struct census census = {};

	if (e->result.race && wants_safety(e)) {
		keep(e, &e->result.unsafe, e->result.race);
		e->result.race = NULL;
	}
	for (int thread = 0; thread < e->image->all_threads; thread++) {
		count_thread(&census, &e->thread[thread].at->point->op);
		e->result.retries_cut |= e->thread[thread].standing == CUT_OFF;
	}
	if (lives(census) && wants_progress(e))
		keep(e, &e->result.stall, judge_stall(e, &e->result.stall_kind));
}

/* No thread can move. Unless one has passed over a write that would let it, that is the end. */
void judge_end(struct explorer *e)
{
	bool unfinished = false;

	for (int thread = 0; thread < e->image->all_threads; thread++) {
		if (e->thread[thread].standing == WAITS && !is_stuck(e, thread, false))
			return;
		unfinished |= thread < e->image->threads && e->thread[thread].standing != ENDED;
	}
	e->result.executions++;
	if (e->has_plain && !e->result.race && (!is_program(e->image) || wants_safety(e)))
		look_for_race(e);
	if (is_program(e->image))
		judge_program(e);
	else if (unfinished && wants_progress(e))
		keep(e, &e->result.stall, judge_stall(e, &e->result.stall_kind));
	/*
	 * Where a lock stalls, there may be no section to pass the data on to. Nor has such a
	 * handler.
	 */
	for (int thread = 0; thread < e->image->all_threads && !e->query->keeps; thread++)
		if ((unfinished && may_stall(e)) || is_own_handler(e->image, thread))
			note_way_to(&e->unfolding, e->thread[thread].at);
}
