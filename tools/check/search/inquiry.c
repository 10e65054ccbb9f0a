// SPDX-License-Identifier: GPL-2.0
/*
 * Which searches to make. Each widens a bound of the one before: the values
 * under sequential consistency, the store buffers of x86, and then the rounds
 * under the axioms. The narrowest search of each sort is required; wider ones
 * are made while they are cheap. Cheap is counted in states or steps, so that
 * a result does not depend on the machine.
 */
#include <stdlib.h>

#include <linux/kernel.h>

#include "check/search/inquiry.h"

/* The bound on values to which a plain counter is followed. */
#define COUNTER_VALUES 32
/* A search no larger than this is worth repeating with twice the values. */
#define TINY 3000
/* An optional search is given up at this size, and not begun after one of a third of it. */
#define CHEAP_FOR_TWO 120000
#define CHEAP 1200000
#define CHEAP_GLANCE 300000
/* For all optional searches through executions together. */
#define CHEAP_STEPS 1000000

struct code *code_create(struct image *image, const struct kind *kind, unsigned int threads)
{
	int most = kind->system ? MAX_NODES : MAX_THREADS;
	struct code *code = xcalloc(1, sizeof(*code));

	prepare_image(image, threads);
	if (image->threads > most)
		fail(STATUS_USAGE,
		     "threads=%d: the checker takes at most %d; most faults show with 2 or 3",
		     image->threads, most);
	if (image->lanes > MAX_LANES)
		fail(STATUS_USAGE,
		     "groups=%d: the checker takes at most %d threads and groups together",
		     image->setup.groups, MAX_LANES);
	*code = (struct code){ image, kind, automaton_create(image), .frames.image = image };
	code->shadows = (struct shadows){ &code->frames, &code->automaton->layout };
	return code;
}

void code_destroy(struct code *code)
{
	shadows_free(&code->shadows);
	frames_free(&code->frames);
	automaton_destroy(code->automaton);
	free(code);
}

int more_threads(const struct image *image, const struct check_options *options)
{
	const struct locklab_algorithm *lock = image->object[1].compiled.algorithm;
	int threads = image->algorithm->traits->power_of_two ? 4 : 3;

	if (options->config.threads || image->threads >= threads ||
	    image->algorithm->traits->only_threads || (lock && lock->traits->only_threads) ||
	    image->lanes + threads - image->threads > MAX_LANES)
		return 0;
	return threads;
}

static u32 cheap(const struct inquiry *inquiry)
{
	if (inquiry->glance)
		return CHEAP_GLANCE;
	return inquiry->code->image->threads <= 2 ? CHEAP_FOR_TWO : CHEAP;
}

static void adopt(struct findings *findings, const struct graph *graph)
{
	const struct space *space = graph->space;
	const struct location *cut_at = space->sightings.cut_at;

	findings->bounds = space->bounds;
	findings->sightings = space->sightings;
	findings->sightings.cut_at = NULL;
	findings->cut_at = cut_at ? name_of(space->image, cut_at->address, cut_at->size) :
				    (struct label){};
	findings->cut_size = cut_at ? cut_at->size : 0;
	findings->cut_counts = cut_at && !cut_at->irregular;
	findings->states = graph->states;
	findings->memory = graph->memory;
	findings->stopped_by = graph->stopped_by;
	if (!findings->awaiteds && !space->kind->system)
		find_waits(findings, space->automaton);
}

static bool has_fault(const struct findings *findings, const struct inquiry *inquiry)
{
	return first_fault(findings, inquiry->code) >= 0;
}

static bool is_over(const struct findings *findings, const struct inquiry *inquiry)
{
	return findings->stopped_by || findings->error ||
	       (inquiry->until_fault && has_fault(findings, inquiry));
}

/* Returns whether the search was complete, and another may follow. */
static bool try_bounds(struct findings *findings, const struct inquiry *inquiry,
		       struct bounds wanted, bool required)
{
	const struct code *code = inquiry->code;
	u32 after_fault = inquiry->options->keep_going ? NONE : cheap(inquiry);
	struct space space = { code->image, code->kind, code->automaton,
			       code->kind->system ?: &program_system, wanted };
	struct limits limits = {
		.deadline_ns = inquiry->deadline_ns,
		.memory = inquiry->options->memory,
		.states = has_fault(findings, inquiry) ? after_fault : NONE,
		.states_if_unsafe = inquiry->until_fault ? 0 : after_fault,
	};
	struct graph graph;

	required &= !inquiry->glance;
	if (is_over(findings, inquiry) || (!required && findings->states > cheap(inquiry) / 3))
		return false;
	if (!required)
		limits.states = cheap(inquiry);
	search(&graph, &space, &limits);
	findings->all_states += graph.states;
	if (required || !graph.stopped_by || graph.unsafe != NONE || graph.error != NONE)
		find_failures(findings, &graph);
	if (required || !graph.stopped_by || findings->error)
		adopt(findings, &graph);
	judge(findings, code);
	graph_free(&graph);
	return !graph.stopped_by;
}

/* With a counter cut off, no cycle can show starvation; overtakes that grow with the cut do. */
static bool try_more_values(struct findings *findings, const struct inquiry *inquiry, int values,
			    bool required)
{
	struct bounds wanted = findings->bounds;
	u32 before = findings->overtakes;

	wanted.values = values;
	wanted.whole_bytes = !inquiry->options->values;
	if (!findings->sightings.values_cut || !try_bounds(findings, inquiry, wanted, required))
		return false;
	findings->overtakes_grow = findings->sightings.values_cut &&
				   findings->overtakes != UNBOUNDED && findings->overtakes > before;
	judge(findings, inquiry->code);
	return true;
}

/* One more number can mean a hundred times the states, so the last growth predicts the next. */
static void widen_messages(struct findings *findings, const struct inquiry *inquiry)
{
	const struct check_options *options = inquiry->options;
	int values = options->values ?: 3;
	u64 before;

	if (!try_bounds(findings, inquiry,
			(struct bounds){ LOCKLAB_SC, values - 1, options->buffer ?: 3 }, true))
		return;
	for (bool required = true;; required = false) {
		before = findings->states;
		if (!try_more_values(findings, inquiry, values++, required) || options->values ||
		    values > 2 * inquiry->code->image->threads + 2 ||
		    (u64)findings->states * findings->states / before > cheap(inquiry))
			return;
	}
}

static int usual_values(const struct inquiry *inquiry)
{
	const struct image *image = inquiry->code->image;

	return inquiry->options->values ?: 2 * image->threads + 2 + (image->lanes - image->threads);
}

/* What is no plain counter may be a word of small fields, whose values come to an end. */
static bool wants_more_values(const struct findings *findings, const struct inquiry *inquiry)
{
	if (inquiry->options->values || findings->bounds.values >= MOST_VALUES)
		return false;
	return !findings->cut_counts || (!inquiry->glance && findings->states < TINY &&
					 findings->bounds.values < COUNTER_VALUES);
}

static void widen_values(struct findings *findings, const struct inquiry *inquiry)
{
	int values = usual_values(inquiry);

	if (!try_bounds(findings, inquiry, (struct bounds){ LOCKLAB_SC, max(values - 2, 2) },
			true) ||
	    !try_more_values(findings, inquiry, values, true))
		return;
	while (wants_more_values(findings, inquiry)) {
		values = min(2 * findings->bounds.values,
			     findings->cut_counts ? COUNTER_VALUES : MOST_VALUES);
		if (!try_more_values(findings, inquiry, values, false))
			return;
	}
}

static void widen_buffers(struct findings *findings, const struct inquiry *inquiry)
{
	const struct findings *known = inquiry->known ?: findings;
	int given = inquiry->options->buffer;
	/* Where the values have been shown to be finite, there is nothing to cut. */
	struct bounds wanted = {
		.model = LOCKLAB_TSO,
		.values = known->sightings.values_cut ?
				  usual_values(inquiry) :
				  max(known->bounds.values, usual_values(inquiry)),
		.buffer = given ?: 2,
		.whole_bytes = !inquiry->options->values,
	};
	bool required = true;

	while (try_bounds(findings, inquiry, wanted, required) && !given && !inquiry->glance &&
	       findings->sightings.buffer_full && wanted.buffer < MOST_BUFFER) {
		wanted.buffer *= 2;
		required = false;
	}
}

static void take_witness(struct witness **place, struct witness **found)
{
	if (!*place)
		swap(*place, *found);
}

/*
 * Returns NULL if the search was complete, and then notes it in @reach; else what has ended it.
 * It uses up *@steps, unless that is NULL.
 */
static const char *try_extent(struct findings *findings, const struct inquiry *inquiry,
			      struct exact *reach, struct extent extent, u64 *steps,
			      struct witness **race)
{
	struct code *code = inquiry->code;
	bool hurried = !inquiry->options->keep_going && has_fault(findings, inquiry);
	struct quest quest = {
		.extent = extent,
		.safety = !findings->witness[SAFETY],
		.progress = !findings->witness[PROGRESS],
		.until_fault = inquiry->until_fault,
		.steps = hurried ? CHEAP_STEPS : U64_MAX,
		.steps_after_fault = inquiry->options->keep_going ? U64_MAX / 2 : CHEAP_STEPS,
		.deadline_ns = inquiry->deadline_ns,
		.memory = inquiry->options->memory,
	};
	struct harvest harvest;
	const char *ended_by;

	if (steps) {
		quest.steps = *steps;
		quest.load_buffering = reach == &findings->beyond ? NO_LOAD_BUFFERING :
								    BUFFER_LOADS_IF_CHEAP;
	}
	harvest = search_executions(code->automaton, &code->shadows, code->kind, &linux_axioms,
				    &quest);
	ended_by = harvest.stopped_by;
	if (harvest.error || (inquiry->until_fault && (harvest.unsafe || harvest.stall)))
		ended_by = AFTER_FAULT;
	if (harvest.stall)
		findings->progress_fault = harvest.stall_kind;
	take_witness(&findings->witness[SAFETY], &harvest.unsafe);
	take_witness(&findings->witness[PROGRESS], &harvest.stall);
	take_witness(&findings->error, &harvest.error);
	take_witness(race, &harvest.race);
	if (steps)
		*steps -= min(*steps, harvest.steps);
	if (!ended_by)
		*reach = (struct exact){ true, extent, harvest.retries_cut, harvest.executions };
	else if (!steps)
		reach->stopped_by = strcmp(ended_by, TOO_MANY_STEPS) ? ended_by : AFTER_FAULT;
	judge(findings, code);
	harvest_free(&harvest);
	return ended_by;
}

/* The next wider extent after the last that was complete; without rounds if there is none. */
static struct extent widen_extent(const struct exact *exact, const struct inquiry *inquiry)
{
	const struct code *code = inquiry->code;
	const struct check_options *options = inquiry->options;
	int threads = code->image->threads, most = options->rounds ?: threads > 2 ? 3 : 4;
	struct extent next = exact->extent;
	bool whole = next.repeats == (next.rounds - 1) * threads;

	if (code->kind->once && code->kind->once(code->image))
		most = 1;
	if (!next.rounds)
		return (struct extent){ 1, 0, options->retries ? options->retries - 1 : 0 };
	if (exact->retries_cut && !options->retries &&
	    (!next.retries || (next.retries < 3 && whole && next.rounds == most))) {
		next.retries++;
		return next;
	}
	if (whole && next.rounds++ == most)
		return (struct extent){};
	/* A single second round shows most of what comes of using a lock again, for far less. */
	next.repeats = !next.repeats && !code->kind->all_take_part ? 1 :
								     (next.rounds - 1) * threads;
	return next;
}

static void widen_rounds(struct findings *findings, const struct inquiry *inquiry)
{
	struct exact *reach = &findings->exact;
	int threads = inquiry->code->image->threads, asked = inquiry->options->rounds ?: 1;
	struct witness *race = NULL;
	u64 steps = CHEAP_STEPS;

	while (!is_over(findings, inquiry) &&
	       !(findings->witness[SAFETY] && findings->witness[PROGRESS])) {
		struct extent next = widen_extent(reach, inquiry);
		bool required = !inquiry->glance && (!reach->extent.rounds ||
						     reach->extent.repeats < (asked - 1) * threads);
		const char *ended_by;

		if (!next.rounds)
			break;
		ended_by = try_extent(findings, inquiry, reach, next, required ? NULL : &steps,
				      &race);
		if (ended_by && strcmp(ended_by, TOO_MANY_GUESSES))
			break;
		if (ended_by) {
			findings->beyond = findings->exact;
			reach = &findings->beyond;
		}
	}
	/* Where a lock fails, its data races as a matter of course. */
	if (!has_fault(findings, inquiry))
		take_witness(&findings->error, &race);
	witness_free(race);
}

/* No trace is shown that the model's axioms do not allow. */
static void verify(const struct findings *findings)
{
	for (int i = 0; i <= PROPERTIES; i++) {
		const struct witness *witness = i < PROPERTIES ? findings->witness[i] :
								 findings->error;

		if (witness && !witness_is_allowed(witness, &linux_axioms, NULL))
			fail(STATUS_CANNOT, "internal error: the axioms forbid the trace of \"%s\"",
			     witness->title);
	}
}

void investigate(struct findings *findings, const struct inquiry *inquiry)
{
	enum locklab_model model = inquiry->options->model;
	const struct code *code = inquiry->code;

	*findings = (struct findings){ .exact.wanted = model == LOCKLAB_WEAK &&
						       !code->kind->system };
	automaton_amend(code->automaton, &inquiry->amendments);
	if (code->kind->system) {
		widen_messages(findings, inquiry);
	} else {
		if (inquiry->known)
			findings->overtakes_grow = inquiry->known->overtakes_grow;
		if (!inquiry->known || model == LOCKLAB_SC)
			widen_values(findings, inquiry);
		if (findings->exact.wanted && inquiry->axioms_first)
			widen_rounds(findings, inquiry);
		if (model != LOCKLAB_SC)
			widen_buffers(findings, inquiry);
		if (findings->exact.wanted && !inquiry->axioms_first)
			widen_rounds(findings, inquiry);
	}
	judge(findings, code);
	if (findings->exact.wanted)
		verify(findings);
	progress_clear();
}

void findings_free(struct findings *findings)
{
	for (int property = 0; property < PROPERTIES; property++)
		witness_free(findings->witness[property]);
	witness_free(findings->error);
	free(findings->awaited);
}
