// SPDX-License-Identifier: GPL-2.0
/* An execution as a witness: its steps in one row, as near to an interleaving as it allows. */
#include <linux/kernel.h>

#include "check/search/executions/explorer.h"

/* @done counts each thread's steps that are told. @told and @kept are sets of events. */
struct narrator {
	const struct explorer *e;
	struct narrative story;
	int done[MAX_ALL_THREADS];
	set kept;
	set told;
	u32 inside;
};

static set events_of(const struct taken *taken)
{
	return below(taken->event + taken->events) & ~below(taken->event);
}

static set sources_of(const struct explorer *e, const struct taken *taken)
{
	return taken->events ? e->x->event[taken->event].sources : NOTHING;
}

/* How many steps of its thread or handler have come before that one. */
static int steps_before(const struct explorer *e, int thread, int step)
{
	int partner = partner_of(e->image, thread), count = 0;

	while (partner != thread && count < e->thread[partner].steps &&
	       e->taken[partner][count].order < e->taken[thread][step].order)
		count++;
	return count;
}

static void keep_sources(struct narrator *n)
{
	const struct explorer *e = n->e;
	set wanted = NOTHING;
	bool grown;

	do {
		grown = false;
		for (int thread = 0; thread < e->image->all_threads; thread++) {
			int *of_partner = &n->story.steps[partner_of(e->image, thread)];

			for (int step = e->thread[thread].steps; step--;) {
				const struct taken *taken = &e->taken[thread][step];

				if (!is_empty(events_of(taken) & wanted))
					n->story.steps[thread] = max(n->story.steps[thread],
								     step + 1);
				if (step >= n->story.steps[thread])
					continue;
				n->kept |= events_of(taken);
				wanted |= sources_of(e, taken);
				grown |= steps_before(e, thread, step) > *of_partner;
				*of_partner = max(*of_partner, steps_before(e, thread, step));
			}
		}
	} while (grown || !is_empty(wanted & ~n->kept));
}

/* A handler that has made its last access is shown to return. */
static void keep_returns(struct narrator *n)
{
	for (int cpu = 0; cpu < n->e->image->cpus; cpu++) {
		int handler = partner_of(n->e->image, cpu), *steps = &n->story.steps[handler];

		*steps += *steps && *steps < n->e->thread[handler].steps &&
			  n->e->taken[handler][*steps].prefix->point->op.kind == OP_IDLE;
	}
}

/* 0 if the thread's next step could come now on one memory; 1 if only its sources have come. */
static int oddness(const struct narrator *n, int thread)
{
	const struct taken *taken = &n->e->taken[thread][n->done[thread]];
	set untold = n->kept & ~n->told & ~events_of(taken);

	if (n->done[thread] == n->story.steps[thread] ||
	    steps_before(n->e, thread, n->done[thread]) > n->done[partner_of(n->e->image, thread)])
		return INT_MAX;
	if (!is_empty(sources_of(n->e, taken) & untold))
		return 2;
	return taken->events &&
	       !is_empty(n->e->x->event[taken->event + taken->events - 1].overwritten & untold);
}

static struct act *tell_op(struct narrator *n, int thread, const struct prefix *prefix, u64 found)
{
	const struct frame *frame = frame_at(n->e->unfolding.frames, prefix->frame);

	return witness_op(n->story.witness, thread, &prefix->point->op, prefix->point->site,
			  place_of(frame), found);
}

static void tell_fences(struct narrator *n, int thread, const struct prefix *prefix)
{
	if (!prefix || !prefix->hidden)
		return;
	tell_fences(n, thread, prefix->parent);
	if (prefix->turns)
		witness_words(n->story.witness, thread, "repeat", (struct place){},
			      "(%d more such turn%s)", prefix->turns, prefix->turns > 1 ? "s" : "");
	else if (prefix->point->op.kind == OP_FENCE && !prefix->skipped)
		tell_op(n, thread, prefix, 0);
}

/* The trace ends for the thread where it has come to its section, and a handler starts there. */
static void tell_last_entry(struct narrator *n, int thread)
{
	const struct point *point = point_before(n->e, thread, n->done[thread]);

	if (n->done[thread] < n->story.steps[thread] || point->op.kind != OP_CRITICAL ||
	    n->inside & BIT(thread))
		return;
	n->inside |= BIT(thread);
	tell_moment(n->story.witness, n->e->kind, thread, MOMENT_ENTER, point->call.role,
		    point->op.value);
}

static struct act *tell_round(struct narrator *n, int thread, const struct taken *taken)
{
	struct witness *w = n->story.witness;

	if (is_handler(n->e->image, thread))
		tell_last_entry(n, cpu_of(n->e->image, thread));
	tell_start(w, n->e->image, n->e->kind, thread, role_at(n->e->image, thread, taken->answer));
	return &w->act[w->acts - 1];
}

/* Leaving and starting again are told only if the thread does more. */
static void tell_departure(struct narrator *n, int thread, const struct taken *last)
{
	enum op_kind kind = last->prefix->point->op.kind;

	if (kind == OP_CRITICAL)
		tell_moment(n->story.witness, n->e->kind, thread, MOMENT_LEAVE,
			    last->prefix->point->call.role, 0);
	else if (kind == OP_IDLE && last->prefix->parent)
		tell_round(n, thread, last);
}

/* Returns the act that stands for the step's events, if it has any. */
static struct act *tell_turn(struct narrator *n, int thread, const struct taken *taken)
{
	const struct prefix *prefix = taken->prefix;
	const struct point *point = prefix->point;
	const struct point *before = prefix->parent ? prefix->parent->point : NULL;
	const struct kind *kind = n->e->kind;
	struct witness *w = n->story.witness;

	if (point->op.kind == OP_ERROR || point->op.kind == OP_MASK)
		return NULL;
	if (point->op.kind == OP_READY)
		return tell_moment(w, kind, thread, MOMENT_TEST, point->call.role, taken->answer);
	if (point->op.kind == OP_IMPATIENT) {
		tell_answer(w, thread, &point->op, point->site, taken->answer);
		return NULL;
	}
	if (!before && point->op.kind == OP_IDLE) {
		bool stays = n->e->thread[thread].at == prefix && !taken->events;

		return stays ? NULL : tell_round(n, thread, taken);
	}
	if (is_own_handler(n->e->image, thread))
		return NULL;
	if (before ? is_entering(&before->call, &before->op) : point->op.kind != OP_AGAIN)
		return tell_moment(w, kind, thread, MOMENT_ENTER, point->call.role,
				   point->op.value);
	if (before && is_tentative(n->e->image, before->call.role))
		tell_moment(w, kind, thread, MOMENT_VERDICT, before->call.role,
			    point->op.kind != OP_AGAIN);
	return NULL;
}

static void tell_step(struct narrator *n, int thread)
{
	int step = n->done[thread]++;
	const struct taken *taken = &n->e->taken[thread][step];
	struct act *act;

	if (step)
		tell_departure(n, thread, taken - 1);
	tell_fences(n, thread, taken->prefix->parent);
	if (taken->prefix->point->op.kind <= OP_FENCE)
		act = tell_op(n, thread, taken->prefix, taken->answer);
	else
		act = tell_turn(n, thread, taken);
	if (taken->prefix->point->op.kind == OP_IDLE && taken->prefix->parent)
		tell_return(n->story.witness, thread);
	if (!taken->events)
		return;
	act->section = act->action;
	act->reads_only &= never_writes(n->e, taken->prefix->point->call.role);
	act->step = step;
	act->on = taken->prefix->on;
	for (int i = 0; i < taken->events; i++)
		n->story.act_of[taken->event + i] = act - n->story.witness->act;
	n->told |= events_of(taken);
}

/* The act of event @own gets the sources of @read. */
static void link_read(struct narrator *n, int own, int read)
{
	const struct execution *x = n->e->x;
	struct act *act = &n->story.witness->act[n->story.act_of[own]];

	for (int i = 0; i < x->event[read].span.count; i++) {
		const struct cell *cell = &x->cell[x->event[read].span.first + i];
		int at = version_read(cell, read);

		for (int byte = 0; byte < act->op.size; byte++)
			if (cell->mask >> shift_of(act->op.address + byte) & 1)
				act->source[byte] = at ? n->story.act_of[cell->version[at].write] :
							 NO_ACT;
	}
	act->linked = true;
}

static void link_events(struct narrator *n)
{
	const struct execution *x = n->e->x;
	set left = n->kept & x->writes;
	int event, rank = 0;

	for_each_member(event, n->kept & ~x->writes)
		link_read(n, event, event);
	for_each_member(event, left & x->atomic)
		link_read(n, event, x->event[event].read);
	while (!is_empty(left)) {
		for_each_member(event, left) {
			if (!is_empty(x->event[event].overwritten & left))
				continue;
			left &= ~only(event);
			n->story.witness->act[n->story.act_of[event]].lands = rank++;
		}
	}
}

struct narrative narrate(const struct explorer *e, const int *steps)
{
	struct narrator n = { e, { witness_create(e->query->model, e->image) } };
	int threads = e->image->all_threads;

	n.story.witness->data_is_atomic = e->x->data_is_atomic;
	n.story.witness->plain_is_atomic = e->x->plain_is_atomic;
	for (int thread = 0; thread < threads; thread++)
		n.story.steps[thread] = steps ? steps[thread] : e->thread[thread].steps;
	keep_sources(&n);
	keep_returns(&n);
	if (e->query->outset && e->query->outset->steps)
		witness_words(n.story.witness, 0, "outset", (struct place){},
			      "(after %u steps under sc)", e->query->outset->steps);
	/* A thread goes on for as long as no other's step would be plainer. */
	for (int current = 0;;) {
		for (int thread = 0; thread < threads; thread++)
			if (oddness(&n, thread) < oddness(&n, current))
				current = thread;
		if (oddness(&n, current) == INT_MAX)
			break;
		tell_step(&n, current);
	}
	for (int thread = 0; !steps && thread < threads; thread++) {
		if (e->thread[thread].standing == ENDED || is_interrupted(e, thread))
			continue;
		if (n.done[thread])
			tell_departure(&n, thread, &e->taken[thread][n.done[thread] - 1]);
		tell_fences(&n, thread, e->thread[thread].at->parent);
	}
	link_events(&n);
	return n.story;
}
