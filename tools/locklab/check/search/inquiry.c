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
#include "harness/catalogue.h"

/* The bound on values to which a plain counter is followed. */
#define COUNTER_VALUES 32
#define BYTE_VALUES 256
/* A search no larger than this is worth repeating with twice the values. */
#define TINY 3000
/* An optional search is given up at this size, and not begun after one of a third of it. */
#define CHEAP_FOR_TWO 120000
#define CHEAP 1200000
#define CHEAP_GLANCE 300000
/* With more values, an automaton of this size would take longer than the search itself. */
#define CHEAP_NODES 30000
#define CHEAP_RUNS 1000000
/* With these, states that are too many are no reason to know nothing. */
#define MANY_THREADS 4

static void begin_code(struct code *code, struct image *image, const struct kind *kind)
{
	*code = (struct code){ image, kind, automaton_create(image), .frames.image = image };
}

struct code *code_create(struct image *image, const struct kind *kind, unsigned int threads)
{
	int most = kind->system ? MAX_NODES : MAX_THREADS;
	struct code *code = xcalloc(1, sizeof(*code));

	prepare_image(image, threads);
	if (image->threads > most)
		fail(STATUS_USAGE,
		     "threads=%d: the checker takes at most %d; most faults show with 2 or 3",
		     image->threads, most);
	if (image->all_threads > MAX_ALL_THREADS)
		fail(STATUS_USAGE,
		     "groups=%d: the checker takes at most %d threads and groups together",
		     (int)image->config.groups, MAX_ALL_THREADS);
	begin_code(code, image, kind);
	return code;
}

static void forget_code(struct code *code)
{
	while (code->outsets)
		outset_free(&code->outset[--code->outsets]);
	free(code->outset);
	frames_free(&code->frames);
	automaton_destroy(code->automaton);
}

void code_destroy(struct code *code)
{
	forget_code(code);
	free(code);
}

int more_threads(const struct image *image, const struct check_options *options)
{
	const struct locklab_algorithm *lock = image->object[1].algorithm;
	int threads = image->algorithm->traits->power_of_two ? 4 : 3;

	if (image->source->program || options->config.threads || image->threads >= threads ||
	    image->algorithm->traits->only_threads || (lock && lock->traits->only_threads) ||
	    image->all_threads + threads - image->threads > MAX_ALL_THREADS)
		return 0;
	return threads;
}

int fewer_threads(const struct image *image)
{
	const struct locklab_algorithm *lock = image->object[1].algorithm;
	int threads = locklab_default_threads(image->algorithm, 2);

	return threads < image->threads && !(lock && lock->traits->only_threads) ? threads : 0;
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

/* Returns whether the search was complete, and another may follow. */
static bool try_bounds(struct findings *findings, const struct inquiry *inquiry,
		       struct bounds wanted, bool required)
{
	const struct code *code = inquiry->code;
	u32 after_fault = inquiry->options->keep_going ? NONE : cheap(inquiry);
	struct space space = { code->image, code->kind, code->automaton,
			       code->kind->system ?: &program_system, wanted };
	struct limits limits = {
		.early = findings->exact.wanted && code->image->threads >= MANY_THREADS,
		.states = has_fault(findings, inquiry) ? after_fault : NONE,
		.states_if_unsafe = inquiry->until_fault ? 0 : after_fault,
	};
	struct graph graph;

	required &= !inquiry->glance;
	space.bounds.unreduced = inquiry->options->unreduced;
	if (is_over(findings, inquiry) || findings->outgrown ||
	    (!required && findings->states > cheap(inquiry) / 3))
		return false;
	if (!required)
		limits.states = cheap(inquiry);
	search(&graph, &space, &limits);
	findings->all_states += graph.states;
	if (required || !graph.stopped_by || graph.unsafe != NONE || graph.error != NONE)
		find_failures(findings, &graph);
	if (required || !graph.stopped_by || findings->error)
		adopt(findings, &graph);
	if (is_allowance(graph.stopped_by))
		findings->narrowed_by = graph.stopped_by;
	findings->outgrown = limits.early && is_allowance(findings->stopped_by);
	judge(findings, code);
	if (findings->exact.wanted && wanted.model == LOCKLAB_SC && !inquiry->glance &&
	    !findings->error)
		find_outsets(inquiry->code, &graph);
	graph_free(&graph);
	return !graph.stopped_by;
}

static void note_growth(struct overtaking *now, const struct overtaking *before, bool is_cut)
{
	now->grows = is_cut && now->depth > before->depth;
	now->may_starve = now->grows && (!before->sweeps || now->sweeps > before->sweeps ||
					 now->sweeps == UINT8_MAX);
}

/* With a counter cut off, no cycle can show starvation; overtakes that grow with the cut do. */
static bool try_more_values(struct findings *findings, const struct inquiry *inquiry, int values,
			    bool required)
{
	struct bounds wanted = findings->bounds;
	const struct findings before = *findings;

	wanted.values = values;
	wanted.provisional = false;
	wanted.whole_bytes = !inquiry->options->values;
	if (!findings->sightings.values_cut || !try_bounds(findings, inquiry, wanted, required))
		return false;
	findings->overtakes_grow = findings->sightings.values_cut &&
				   findings->overtakes != UNBOUNDED &&
				   findings->overtakes > before.overtakes;
	for (int side = 0; side < SIDES; side++)
		note_growth(&findings->side[side], &before.side[side],
			    findings->sightings.values_cut);
	/* Sweeps know nothing of channels. */
	if (inquiry->code->kind->system)
		findings->side[FIRST_SIDE].may_starve = findings->overtakes_grow;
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

	return inquiry->options->values ?:
		       2 * image->threads + 2 + (image->all_threads - image->threads);
}

/* What is no plain counter may be a word of small fields, whose values come to an end. */
static bool wants_more_values(const struct findings *findings, const struct inquiry *inquiry)
{
	if (inquiry->options->values || findings->bounds.values >= BYTE_VALUES ||
	    inquiry->code->automaton->nodes > CHEAP_NODES)
		return false;
	return !findings->cut_counts || (!inquiry->glance && findings->states < TINY &&
					 findings->bounds.values < COUNTER_VALUES);
}

/* A wait that has grown with the values so far may yet stop growing. */
static bool may_starve(const struct findings *findings)
{
	return !witness_for(findings, STARVATION_FREE) &&
	       (findings->side[FIRST_SIDE].may_starve || findings->side[SECOND_SIDE].may_starve);
}

/* Now a byte can carry into the next, and the values can be far more than any growth predicts. */
static bool try_all_values(struct findings *findings, const struct inquiry *inquiry)
{
	struct automaton *a = inquiry->code->automaton;
	bool complete, exhausted;

	a->allowed_runs = CHEAP_RUNS;
	complete = try_more_values(findings, inquiry, BYTE_VALUES, false);
	exhausted = a->allowed_runs == 1;
	a->allowed_runs = 0;
	if (exhausted) {
		/* The last search is made again, for the ways that it has gone. */
		automaton_forget_values(a);
		try_bounds(findings, inquiry, findings->bounds, true);
	}
	return complete;
}

static void widen_values(struct findings *findings, const struct inquiry *inquiry)
{
	int values = usual_values(inquiry);
	struct bounds first = { LOCKLAB_SC, max(values - 2, 2), .provisional = true };
	u64 before = NONE;

	if (!try_bounds(findings, inquiry, first, true) ||
	    !try_more_values(findings, inquiry, values, true))
		return;
	/* The last growth predicts the next. */
	while (wants_more_values(findings, inquiry) &&
	       ((u64)findings->states * findings->states / before < cheap(inquiry) / 2 ||
		may_starve(findings))) {
		before = findings->states;
		values = min(2 * findings->bounds.values,
			     findings->cut_counts ? COUNTER_VALUES : BYTE_VALUES);
		if (!(values == BYTE_VALUES ? try_all_values(findings, inquiry) :
					      try_more_values(findings, inquiry, values, false)))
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

/* No trace is shown that the model's axioms do not allow. */
static void verify(const struct findings *findings)
{
	for (int i = 0; i <= PROPERTIES; i++) {
		const struct witness *witness = i < PROPERTIES ? findings->witness[i] :
								 findings->error;

		if (witness && !witness_is_allowed(witness, NULL))
			fail(STATUS_CANNOT, "internal error: the axioms forbid the trace of \"%s\"",
			     witness->title);
	}
}

static void inherit_growth(struct findings *findings, const struct findings *known)
{
	findings->overtakes_grow = known->overtakes_grow;
	/* What was not searched for it will not be searched now. */
	findings->narrowed_by = known->narrowed_by;
	memcpy(findings->side, known->side, sizeof(findings->side));
}

static void inherit_states(struct findings *findings, const struct findings *known)
{
	findings->bounds = known->bounds;
	findings->sightings = known->sightings;
	findings->cut_at = known->cut_at;
	findings->states = known->states;
	findings->inherited = true;
}

static void make_searches(struct findings *findings, const struct inquiry *inquiry)
{
	enum locklab_model model = inquiry->options->model;
	const struct code *code = inquiry->code;

	*findings = (struct findings){ .exact.wanted = has_axioms(model) && !code->kind->system };
	code->automaton->allowance = (struct allowance){ inquiry->deadline_ns,
							 inquiry->options->memory };
	automaton_amend(code->automaton, &inquiry->amendments);
	if (code->image->source->program) {
		findings->exact.wanted = false;
		search_program(findings, inquiry);
		return;
	}
	if (code->kind->system) {
		widen_messages(findings, inquiry);
	} else {
		if (inquiry->known)
			inherit_growth(findings, inquiry->known);
		if (inquiry->same_states)
			inherit_states(findings, inquiry->known);
		else if (!inquiry->known || model == LOCKLAB_SC)
			widen_values(findings, inquiry);
		if (findings->exact.wanted && inquiry->axioms_first)
			widen_rounds(findings, inquiry);
		if (model != LOCKLAB_SC && !inquiry->same_states)
			widen_buffers(findings, inquiry);
		if (findings->exact.wanted && !inquiry->axioms_first)
			widen_rounds(findings, inquiry);
	}
	judge(findings, code);
}

/* Once more of a stack or of the heap turns out to be shared, the code itself is another. */
void investigate(struct findings *findings, const struct inquiry *inquiry)
{
	struct code *code = inquiry->code;

	make_searches(findings, inquiry);
	while (code->automaton->lessons != code->image->storage->lessons) {
		findings_free(findings);
		forget_code(code);
		begin_code(code, code->image, code->kind);
		make_searches(findings, inquiry);
	}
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
