// SPDX-License-Identifier: GPL-2.0
/*
 * Which searches to make. Each widens a bound of the one before: first the
 * values under sequential consistency, then what the memory model may do. The
 * narrowest search of the model is required; wider ones are made while they
 * are cheap. Cheap is counted in states, so that a result does not depend on
 * the machine.
 */
#include <linux/kernel.h>
#include <linux/time64.h>

#include "check/findings.h"
#include "check/program.h"

#define MOST_VALUES 32
/* A search no larger than this is worth repeating with twice the values. */
#define TINY 3000
/* An optional search is given up at this size, and not begun after one of a third of it. */
#define CHEAP_FOR_TWO 120000
#define CHEAP 1200000

struct inquiry {
	struct findings *findings;
	const struct check_options *options;
	bool until_fault;
	u64 deadline_ns;
};

/* Whether its failure is a fault. */
bool is_expected(enum property property)
{
	const struct locklab_traits *traits = image.algorithm->traits;

	if (property == OVERTAKES)
		return traits->max_overtakes;
	if (property == SHARING)
		return image.algorithm->kind == LOCKLAB_KIND_GROUP && image.threads > 1;
	return property <= PROGRESS || traits->claims >> property & 1;
}

/* The first property whose failure is a fault, or -1. */
int first_fault(const struct findings *findings)
{
	for (int property = 0; property < PROPERTIES; property++)
		if (findings->verdict[property] == FAILS && is_expected(property))
			return property;
	return -1;
}

bool is_decided(const struct findings *findings)
{
	for (int property = 0; property < PROPERTIES; property++)
		if (findings->verdict[property] == UNKNOWN && is_expected(property))
			return false;
	return true;
}

static void judge(struct findings *findings)
{
	int (*claimed)(int n) = image.algorithm->traits->max_overtakes;
	bool complete = !findings->stopped_by, whole = complete && !findings->sightings.truncated;
	enum verdict *verdict = findings->verdict;

	for (int property = SAFETY; property <= FCFS; property++)
		verdict[property] = findings->trace[property] ? FAILS : whole ? HOLDS : UNKNOWN;
	verdict[SHARING] = findings->trace[SHARING] ? HOLDS : complete ? FAILS : UNKNOWN;
	if (findings->overtakes_grow && verdict[STARVATION_FREE] == HOLDS)
		verdict[STARVATION_FREE] = UNKNOWN;
	if (claimed && (int)findings->overtakes > claimed(image.threads))
		verdict[OVERTAKES] = FAILS;
	else if (findings->overtakes == UNBOUNDED || (whole && !findings->overtakes_grow))
		verdict[OVERTAKES] = HOLDS;
	else
		verdict[OVERTAKES] = UNKNOWN;
}

static bool has_messages(void)
{
	return image.algorithm->kind == LOCKLAB_KIND_MESSAGE;
}

static u32 cheap(void)
{
	return image.threads <= 2 ? CHEAP_FOR_TWO : CHEAP;
}

static void adopt(struct findings *findings, const struct graph *graph)
{
	const struct location *cut_at = sightings.cut_at;

	findings->bounds = bounds;
	findings->sightings = sightings;
	findings->cut_at = cut_at ? name_of(cut_at->address, cut_at->size) : (struct label){};
	findings->states = graph->states;
	findings->memory = graph->memory;
	findings->stopped_by = graph->stopped_by;
	if (!findings->waits_on && !has_messages())
		findings->waits_on = awaited_variables();
}

static bool is_over(const struct inquiry *inquiry)
{
	const struct findings *findings = inquiry->findings;

	return findings->stopped_by || (inquiry->until_fault && first_fault(findings) >= 0);
}

/* Returns whether the search was complete, and another may follow. */
static bool try_bounds(const struct inquiry *inquiry, struct bounds wanted, bool required)
{
	struct findings *findings = inquiry->findings;
	u32 after_fault = inquiry->options->keep_going ? NONE : cheap();
	const struct limits limits = {
		.deadline_ns = inquiry->deadline_ns,
		.memory = inquiry->options->memory,
		.states = !required		     ? cheap() :
			  first_fault(findings) >= 0 ? after_fault :
						       NONE,
		.states_if_unsafe = inquiry->until_fault ? 0 : after_fault,
	};
	struct graph graph;

	if (is_over(inquiry) || (!required && findings->states > cheap() / 3))
		return false;
	if (wanted.values != bounds.values)
		automaton_clear(true);
	bounds = wanted;
	search(&graph, has_messages() ? &network_system : &program_system, &limits);
	findings->all_states += graph.states;
	if (required || !graph.stopped_by || graph.unsafe != NONE || graph.error != NONE)
		find_failures(findings, &graph);
	if (required || !graph.stopped_by || findings->error)
		adopt(findings, &graph);
	judge(findings);
	graph_free(&graph);
	return !graph.stopped_by;
}

/* With a counter cut off, no cycle can show starvation; overtakes that grow with the cut do. */
static bool try_more_values(const struct inquiry *inquiry, int values, bool required)
{
	struct findings *findings = inquiry->findings;
	struct bounds wanted = findings->bounds;
	u32 before = findings->overtakes;

	wanted.values = values;
	if (!findings->sightings.values_cut || !try_bounds(inquiry, wanted, required))
		return false;
	findings->overtakes_grow = findings->sightings.values_cut &&
				   findings->overtakes != UNBOUNDED && findings->overtakes > before;
	judge(findings);
	return true;
}

/* One more number can mean a hundred times the states, so the last growth predicts the next. */
static void widen_messages(const struct inquiry *inquiry)
{
	const struct check_options *options = inquiry->options;
	const struct findings *findings = inquiry->findings;
	int values = options->values ?: 3;
	u64 before;

	if (!try_bounds(inquiry, (struct bounds){ LOCKLAB_SC, values - 1, options->buffer ?: 3 },
			true))
		return;
	for (bool required = true;; required = false) {
		before = findings->states;
		if (!try_more_values(inquiry, values++, required) || options->values ||
		    values > 2 * image.threads + 2 ||
		    (u64)findings->states * findings->states / before > cheap())
			return;
	}
}

/* Returns the bound on values with which the weaker models are to be searched. */
static int widen_values(const struct inquiry *inquiry)
{
	const struct findings *findings = inquiry->findings;
	int given = inquiry->options->values;
	int values = given ?: 2 * image.threads + 2 + (image.lanes - image.threads);

	if (!try_bounds(inquiry, (struct bounds){ LOCKLAB_SC, max(values - 2, 2) }, true) ||
	    !try_more_values(inquiry, values, true))
		return values;
	while (!given && findings->states < TINY && findings->bounds.values < MOST_VALUES &&
	       try_more_values(inquiry, min(2 * findings->bounds.values, MOST_VALUES), false))
		;
	/* If that has shown the values to be finite, there is nothing to cut. */
	return findings->sightings.values_cut ? values : findings->bounds.values;
}

static void widen_buffers(const struct inquiry *inquiry, int values)
{
	const struct findings *findings = inquiry->findings;
	int given = inquiry->options->buffer;
	struct bounds wanted = { LOCKLAB_TSO, values, given ?: 2 };
	bool required = true;

	while (try_bounds(inquiry, wanted, required) && !given && findings->sightings.buffer_full &&
	       wanted.buffer < 8) {
		wanted.buffer *= 2;
		required = false;
	}
}

static void widen_staleness(const struct inquiry *inquiry, int values)
{
	int given = inquiry->options->stale;
	/* Nobody should remove a barrier on the word of a coarse search. */
	int required = given ?: !!machine.weakening.site;
	struct bounds wanted = { LOCKLAB_WEAK, values, .stale = 1 };

	if (!try_bounds(inquiry, wanted, true))
		return;
	wanted.precise = true;
	while (wanted.stale <= (given ?: 3) &&
	       try_bounds(inquiry, wanted, wanted.stale <= required))
		wanted.stale++;
}

/* Check the image as it is prepared. With @until_fault, other properties may stay unknown. */
void investigate(struct findings *findings, const struct check_options *options, bool until_fault)
{
	const struct inquiry inquiry = { findings, options, until_fault,
					 monotonic_ns() + options->time_ms * NSEC_PER_MSEC };
	int most = has_messages() ? MAX_NODES : MAX_THREADS, values;

	if (image.threads > most)
		fail(STATUS_USAGE,
		     "threads=%d: the checker takes at most %d; most faults show with 2 or 3",
		     image.threads, most);
	if (image.lanes > MAX_LANES)
		fail(STATUS_USAGE,
		     "groups=%d: the checker takes at most %d threads and groups together",
		     image.setup.groups, MAX_LANES);
	*findings = (struct findings){};
	automaton_clear(false);
	if (has_messages()) {
		widen_messages(&inquiry);
	} else {
		values = widen_values(&inquiry);
		if (options->model == LOCKLAB_TSO)
			widen_buffers(&inquiry, values);
		else if (options->model == LOCKLAB_WEAK)
			widen_staleness(&inquiry, values);
	}
	progress_clear();
}

void findings_free(struct findings *findings)
{
	for (int property = 0; property < PROPERTIES; property++)
		json_decref(findings->trace[property]);
	json_decref(findings->error);
	json_decref(findings->waits_on);
}
