// SPDX-License-Identifier: GPL-2.0
/*
 * The bound on values ends a search after a few rounds. The later ones in which something new may
 * happen are reached by going there: one thread runs alone up to just before each, its counters set
 * forward once they only count, and all threads are searched from there. For the counters that only
 * move under contention, two threads do the same in step.
 */
#include <stdlib.h>

#include <linux/kernel.h>

#include "check/plan/inquiry.h"
#include "check/search/late/milestones.h"

#define MAX_HISTORY 13000
#define MAX_SEARCHES 40
/* For all of them together. */
#define ALL_STATES 600000
#define ALL_STATES_AT_A_GLANCE 60000
/* So many rounds are really run before a fault that lies beyond the history is believed. */
#define ROUNDS_TO_CONFIRM 250000

/* @done is the last round that has been searched from. The searches end at @last_state in all. */
struct journey {
	struct findings *findings;
	const struct inquiry *inquiry;
	struct history history;
	const struct history *alone;
	u64 last_state;
	u128 done;
	bool gave_up;
	int searches;
};

static bool goes_new_way(const struct automaton *late, const struct automaton *early)
{
	for (u32 i = 0; i < late->takens; i++) {
		const struct intern *ends = &late->passage_ends;
		int id = intern_find(&early->passage_ends, interned(ends, late->taken[i]),
				     interned_size(ends, late->taken[i]));

		if (id < 0 || !early->passage[id].was_taken)
			return true;
	}
	return false;
}

static void add_sites(struct automaton *early, const struct automaton *late)
{
	for (int i = 0; i < late->sites; i++)
		if (!find_site(early, late->site[i].site))
			array_append(early->site, early->sites, late->site[i]);
}

static bool is_done(const struct findings *findings, const struct inquiry *inquiry)
{
	return is_over(findings, inquiry) || has_fault(findings) || findings->late.stop;
}

/* Only a way that the early rounds lack needs the weaker models too. Gives whether there is one. */
static bool search_from(struct findings *late, const struct findings *early, struct inquiry inquiry,
			const struct late_round *start)
{
	struct code code, *own = inquiry.code;
	struct storage *storage = own->image->storage;
	bool is_new = inquiry.known;

	storage->forward = start->store;
	storage->forwards = start->stores;
	code_open(&code, own->image, own->kind);
	inquiry.code = &code;
	inquiry.known = NULL;
	begin_findings(late, &inquiry);
	late->values_of_waits = early->values_of_waits;
	late->waits_end = early->waits_end;
	if (search_few_rounds(late, &inquiry) && !inquiry.glance)
		is_new |= goes_new_way(code.automaton, own->automaton);
	if (is_new && inquiry.options->model != LOCKLAB_SC)
		widen_buffers(late, &inquiry);
	late->executions.wanted &= is_new;
	if (late->executions.wanted)
		widen_rounds(late, &inquiry);
	add_sites(own->automaton, code.automaton);
	code_close(&code);
	storage->forwards = 0;
	return is_new;
}

static void take_late_witness(struct witness **place, struct witness **found, struct label prelude)
{
	if (*found)
		(*found)->prelude = prelude;
	take_witness(place, found);
}

static void take_findings(struct findings *findings, struct findings *late, const struct code *code,
			  const struct late_round *start)
{
	struct label whose = start->threads == 1 ? label_of("thread %d alone", start->thread[0]) :
						   label_of("threads %d and %d in step",
							    start->thread[0], start->thread[1]);
	struct label prelude = label_of("(after %.*g rounds of %s)", start->rounds >> 40 ? 3 : 15,
					(double)start->rounds,
					code->kind->all_take_part ? "all" : whose.text);

	if (!findings->witness[PROGRESS])
		findings->progress_fault = late->progress_fault;
	if (late->overtakes > findings->overtakes && !findings->overtakes_grow) {
		findings->overtakes = late->overtakes;
		swap(findings->witness[OVERTAKES], late->witness[OVERTAKES]);
		findings->witness[OVERTAKES]->prelude = prelude;
	}
	for (int property = 0; property < PROPERTIES; property++)
		if (property != OVERTAKES)
			take_late_witness(&findings->witness[property], &late->witness[property],
					  prelude);
	take_late_witness(&findings->error, &late->error, prelude);
	findings->all_states += late->all_states;
	findings->narrowed_by = findings->narrowed_by ?: late->narrowed_by;
	findings->open_wait = findings->open_wait ?: late->open_wait;
	findings->late.stop = late->states.stop ?: late->executions.stop;
	if (late->states.cut_in_wait)
		findings->late.stop = STOP_CUT_IN_WAIT;
	findings->uncovered = findings->uncovered ?: late->uncovered;
	findings_free(late);
}

static bool has_news(const struct findings *late, const struct findings *early)
{
	for (int property = 0; property < PROPERTIES; property++)
		if (property != OVERTAKES && late->witness[property] && !early->witness[property])
			return true;
	return late->error || (late->overtakes > early->overtakes && !early->overtakes_grow);
}

/* Whether the code really comes there, as far as that can be run and told. */
static bool is_reachable(struct journey *j, u128 rounds)
{
	struct history *h = &j->history;
	u128 left = rounds - min_t(u128, rounds, h->rounds);

	if (!keeps_period(h, h->rounds, min_t(u128, left, ROUNDS_TO_CONFIRM)))
		return false;
	if (left <= ROUNDS_TO_CONFIRM || !has_unknown_threshold(h))
		return true;
	j->findings->late.stop = STOP_UNREACHED;
	return false;
}

/* Gives whether the search from there was complete. */
static bool go_to(struct journey *j, u128 rounds)
{
	struct history *h = &j->history;
	const struct memory_state moment = memory_after(h, rounds);
	struct code *code = j->inquiry->code;
	struct late_round start = { rounds, h->threads, { thread_in(h, 0), thread_in(h, 1) } };
	bool is_new, is_real, is_complete;
	struct findings late;

	for (int i = 0; i < h->variables; i++)
		array_append(start.store, start.stores, h->variable[i])->value = moment.value[i];
	is_new = search_from(&late, j->findings, *j->inquiry, &start);
	j->searches++;
	is_complete = late.states.count && !late.states.stop;
	is_real = !has_news(&late, j->findings) || is_reachable(j, rounds);
	if (is_real)
		take_findings(j->findings, &late, code, &start);
	else
		findings_free(&late);
	if (is_real && is_new)
		array_append(code->late, code->lates, start);
	else
		free(start.store);
	return is_real && is_complete;
}

static void note_passed(struct findings *findings, const struct milestone *milestone)
{
	for (int i = 0; i < findings->states.counters; i++) {
		const struct counter *counter = &findings->states.counter[i];

		if (counter->address != milestone->address)
			continue;
		findings->late.wrapped |= milestone->wraps << i;
		findings->late.met |= (counter->threshold == milestone->value) << i;
	}
}

static bool is_spent(const struct journey *j)
{
	return j->searches == MAX_SEARCHES || j->findings->all_states > j->last_state;
}

/* Gives the round near which the history breaks its period, or 0 if there is no more to do. */
static u128 pass_milestones(struct journey *j)
{
	u32 lead = clamp(j->history.image->threads, 2, FEW_THREADS);
	struct findings *findings = j->findings;
	struct history *h = &j->history;
	struct milestone *list;
	int count = find_milestones(h, j->alone, &list);
	u128 breaks = 0;

	for (const struct milestone *at = list; at < list + count; at++) {
		u128 start = at->round - min_t(u128, at->round, lead);

		if (start > j->done) {
			if (breaks || is_done(findings, j->inquiry) ||
			    (start > h->rounds && !h->period))
				break;
			j->done = start;
			j->gave_up = is_spent(j) || !go_to(j, start);
			if (j->gave_up)
				break;
			if (at->round + lead > h->rounds && h->period &&
			    !keeps_period(h, start, 2 * lead))
				breaks = at->round;
		}
		note_passed(findings, at);
	}
	free(list);
	return breaks;
}

/* What has broken the period may come again and again, and so be part of a longer one. */
static void travel(struct journey *j)
{
	u128 rounds = SHORT_HISTORY;

	j->last_state = j->findings->all_states +
			(j->inquiry->glance ? ALL_STATES_AT_A_GLANCE : ALL_STATES);
	while (!j->gave_up && !is_done(j->findings, j->inquiry)) {
		u128 breaks;

		extend_history(&j->history, rounds);
		breaks = pass_milestones(j);
		if (j->history.is_stuck || (j->history.period && !breaks))
			break;
		rounds = max(3 * breaks + SHORT_HISTORY, 3 * rounds);
		j->gave_up |= rounds > MAX_HISTORY && !(j->findings->late.wrapped & 1);
		if (rounds > MAX_HISTORY)
			break;
	}
	if (j->gave_up && !has_fault(j->findings))
		j->findings->late.gave_up = STOP_SHARE;
}

static void travel_in_role(struct findings *findings, const struct inquiry *inquiry, int role)
{
	const struct code *code = inquiry->code;
	struct journey one = { findings, inquiry, { code->image, code->kind, role, 1 } };
	struct journey two = {
		findings, inquiry, { code->image, code->kind, role, 2 }, &one.history
	};

	travel(&one);
	if (threads_proper(code->image) > 1 && !code->kind->all_take_part)
		travel(&two);
	history_free(&one.history);
	history_free(&two.history);
}

static void travel_in_all_roles(struct findings *findings, const struct inquiry *inquiry)
{
	for (int role = 0; role < SIDED_ROLES; role++)
		if (is_typical_role(inquiry->code->image, role))
			travel_in_role(findings, inquiry, role);
	for (int i = 0; i < findings->states.counters; i++)
		if (misses_threshold(findings, i) && !has_fault(findings))
			findings->late.gave_up = STOP_SHARE;
}

void search_late_rounds(struct findings *findings, const struct inquiry *inquiry)
{
	const struct code *code = inquiry->code;
	struct findings late;

	if (!inquiry->known && findings->states.counters && !inquiry->options->values)
		travel_in_all_roles(findings, inquiry);
	/* Other orderings can matter only on the ways that are new there. */
	for (int i = 0; inquiry->known && i < code->lates && !is_done(findings, inquiry); i++) {
		search_from(&late, findings, *inquiry, &code->late[i]);
		take_findings(findings, &late, code, &code->late[i]);
	}
}
