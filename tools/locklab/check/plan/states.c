// SPDX-License-Identifier: GPL-2.0
/*
 * Which searches through states to make. Each widens a bound of the one before: the values under
 * sequential consistency, and then the store buffers of x86. The narrowest search of each sort is
 * required; wider ones are made while they are cheap. Cheap is counted in states, so that a result
 * does not depend on the machine.
 */
#include <linux/kernel.h>

#include "check/plan/inquiry.h"

/* The bound on values to which a plain counter is followed. */
#define COUNTER_VALUES 32
#define BYTE_VALUES 256
/* A round may take two values of a counter, so one more need not show what grows with them. */
#define LEAST_WIDENING 2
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

/* A threshold that is known to lie ahead is worth more, and so is a late round. */
static u32 cheap(const struct findings *findings, const struct inquiry *inquiry)
{
	const struct state_record *states = &findings->states;
	bool has_goal = inquiry->code->image->storage->forwards;

	for (int i = 0; i < states->counters && !has_fault(findings); i++)
		has_goal |= states->counter[i].near_steps >= findings->most_values;
	if (inquiry->glance)
		return CHEAP_GLANCE;
	return inquiry->code->image->threads <= 2 && !has_goal ? CHEAP_FOR_TWO : CHEAP;
}

static void adopt(struct findings *findings, const struct graph *graph)
{
	const struct state_record before = findings->states;
	const struct space *space = graph->space;
	struct state_record *now = &findings->states;

	*now = record_of_search(graph);
	if (!now->stop)
		findings->most_values = max(findings->most_values, now->bounds.values);
	if (before.cut_in_wait && !now->cut_in_wait && now->bounds.model == LOCKLAB_SC)
		findings->values_of_waits = now->bounds.values;
	if (now->cut_in_wait && shows_end_of_waits(now, &before))
		findings->waits_end |= BIT(now->bounds.model);
	now->cut_in_wait &= !(findings->waits_end & BIT(now->bounds.model));
	if (now->bounds.model == LOCKLAB_SC)
		findings->wait_counts = now->cut_in_wait && (now->stall_sweeps == UINT8_MAX ||
							     now->bounds.values >= COUNTER_VALUES);
	/* A search under tso has fewer values, so it takes back nothing of one under sc. */
	if (before.cut_in_wait && now->bounds.model != LOCKLAB_SC &&
	    (before.bounds.model == LOCKLAB_SC || before.stall_sweeps == UINT8_MAX)) {
		now->cut_in_wait = true;
		now->stall_sweeps = UINT8_MAX;
	}
	if (!findings->awaiteds && !space->kind->system && space->bounds.threads != 1)
		find_waits(findings, space->automaton);
}

/* Returns whether the search was complete, and another may follow. */
static bool try_bounds(struct findings *findings, const struct inquiry *inquiry,
		       struct bounds wanted, bool required)
{
	const struct code *code = inquiry->code;
	u32 after_fault = inquiry->options->keep_going ? NONE : cheap(findings, inquiry);
	struct space space = { code->image, code->kind, code->automaton,
			       code->kind->system ?: &program_system, wanted };
	struct limits limits = {
		.early = findings->executions.wanted && code->image->threads >= MANY_THREADS,
		.cores = inquiry->options->cores,
		.states = has_fault(findings) ? after_fault : NONE,
		.states_if_unsafe = !asks_safety(findings) ? NONE :
				    inquiry->until_fault   ? 0 :
							     after_fault,
	};
	struct graph graph;

	required &= !inquiry->glance;
	space.follows_first = findings->terms.applies & FAIRNESS || has_tries(code->image);
	space.bounds.unreduced = inquiry->options->unreduced;
	if (is_over(findings, inquiry) || findings->states.outgrown ||
	    (!required && findings->states.count > cheap(findings, inquiry) / 3))
		return false;
	if (!required)
		limits.states = cheap(findings, inquiry);
	search(&graph, &space, &limits);
	/* A search that is required has a share only once a fault is known. */
	if (required && graph.stopped_by == STOP_SHARE)
		graph.stopped_by = STOP_FAULT;
	findings->all_states += graph.states;
	if (required || !graph.stopped_by || graph.unsafe != NONE || graph.error != NONE ||
	    wanted.threads)
		find_failures(findings, &graph);
	if (required || !graph.stopped_by || findings->error)
		adopt(findings, &graph);
	if (!has_learnt(code) && !code->kind->system)
		cover_taken_routes(code->automaton);
	if (is_allowance(graph.stopped_by))
		findings->narrowed_by = graph.stopped_by;
	findings->states.outgrown = limits.early && is_allowance(findings->states.stop) &&
				    findings->states.stop != STOP_INTERRUPT;
	if (findings->executions.wanted && wanted.model == LOCKLAB_SC && !inquiry->glance &&
	    !findings->error)
		find_outsets(inquiry->code, &graph);
	graph_free(&graph);
	if (!required && graph.stopped_by == STOP_LOCAL_STATES)
		automaton_forget_values(code->automaton);
	return !graph.stopped_by;
}

/* With two locks, all values of the one would meet all of the other. */
static bool follows_whole_bytes(const struct inquiry *inquiry)
{
	return !inquiry->options->values && inquiry->code->image->interrupts != INTERRUPTS_OTHER;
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
	struct bounds wanted = findings->states.bounds;
	const struct findings before = *findings;

	wanted.values = values;
	wanted.provisional = false;
	wanted.whole_bytes = follows_whole_bytes(inquiry);
	if (!findings->states.sightings.values_cut ||
	    !try_bounds(findings, inquiry, wanted, required))
		return false;
	findings->overtakes_grow = findings->states.sightings.values_cut &&
				   findings->overtakes != UNBOUNDED &&
				   findings->overtakes > before.overtakes;
	for (int side = 0; side < SIDES; side++)
		note_growth(&findings->side[side], &before.side[side],
			    findings->states.sightings.values_cut);
	/* Sweeps know nothing of channels. */
	if (inquiry->code->kind->system)
		findings->side[WRITERS].may_starve = findings->overtakes_grow;
	return true;
}

/* One more number can mean a hundred times the states, so the last growth predicts the next. */
void widen_messages(struct findings *findings, const struct inquiry *inquiry)
{
	const struct check_options *options = inquiry->options;
	int values = options->values ?: 3;
	u64 before;

	if (!try_bounds(findings, inquiry,
			(struct bounds){ LOCKLAB_SC, values - 1, options->buffer ?: 3 }, true))
		return;
	for (bool required = true;; required = false) {
		before = findings->states.count;
		if (!try_more_values(findings, inquiry, values++, required) || options->values ||
		    values > 2 * inquiry->code->image->threads + 2 ||
		    (u64)findings->states.count * findings->states.count / before >
			    cheap(findings, inquiry))
			return;
	}
}

static int usual_values(const struct inquiry *inquiry)
{
	const struct image *image = inquiry->code->image;
	int on_one_lock = image->interrupts == INTERRUPTS_OTHER ? image->cpus : image->threads;
	int helpers = image->all_threads - image->threads;

	return inquiry->options->values ?: 2 * on_one_lock + 2 + helpers;
}

/* The values with which each counter passes those of its thresholds that are near; or 0. */
static int values_for_thresholds(const struct findings *findings, const struct inquiry *inquiry)
{
	int steps = 0;

	for (int i = 0; i < findings->states.counters; i++)
		steps = max(steps, findings->states.counter[i].near_steps);
	return steps ? steps + usual_values(inquiry) : 0;
}

/*
 * To how many values it is worth widening. What is no plain counter may be a word of small fields,
 * whose values come to an end. So may a count in a wait, or one that is compared with a number.
 */
static int most_values(const struct findings *findings, const struct inquiry *inquiry)
{
	const struct state_record *states = &findings->states;
	int values = values_for_thresholds(findings, inquiry);

	if (inquiry->options->values || !states->counters ||
	    inquiry->code->automaton->nodes > CHEAP_NODES)
		return 0;
	if (!states->counter->is_plain || (states->cut_in_wait && values <= states->bounds.values))
		return BYTE_VALUES;
	return max(values, !inquiry->glance && states->count < TINY ? COUNTER_VALUES : 0);
}

/* A wait that has grown with the values so far may yet stop growing. */
static bool may_starve(const struct findings *findings)
{
	return !witness_for(findings, STARVATION_FREE) &&
	       (findings->side[WRITERS].may_starve || findings->side[READERS].may_starve);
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
		try_bounds(findings, inquiry, findings->states.bounds, true);
	}
	return complete;
}

/* A handler that waits for its own thread shows at once, however many the other states are. */
static void try_one_cpu(struct findings *findings, const struct inquiry *inquiry,
			struct bounds wanted)
{
	wanted.threads = 1;
	try_bounds(findings, inquiry, wanted, false);
	if (!findings->error)
		findings->states = (struct state_record){};
}

void widen_values(struct findings *findings, const struct inquiry *inquiry)
{
	int values = usual_values(inquiry);
	struct bounds first = { LOCKLAB_SC, max(values - LEAST_WIDENING, 2), .provisional = true };
	u64 before = NONE;

	if (inquiry->code->image->cpus > 1 &&
	    inquiry->code->image->interrupts == INTERRUPTS_UNMASKED)
		try_one_cpu(findings, inquiry, first);
	if (!try_bounds(findings, inquiry, first, true) ||
	    !try_more_values(findings, inquiry, values, true))
		return;
	/* The last growth predicts the next. */
	while (most_values(findings, inquiry) > findings->states.bounds.values &&
	       ((u64)findings->states.count * findings->states.count / before <
			cheap(findings, inquiry) / 2 ||
		may_starve(findings))) {
		before = findings->states.count;
		values = min(2 * findings->states.bounds.values, most_values(findings, inquiry));
		values = clamp(findings->states.bounds.values + LEAST_WIDENING, values,
			       BYTE_VALUES);
		if (!(values == BYTE_VALUES ? try_all_values(findings, inquiry) :
					      try_more_values(findings, inquiry, values, false)))
			return;
	}
}

void widen_buffers(struct findings *findings, const struct inquiry *inquiry)
{
	const struct findings *known = inquiry->known ?: findings;
	int given = inquiry->options->buffer;
	/* Where the values have been shown to be finite, there is nothing to cut. */
	struct bounds wanted = {
		.model = LOCKLAB_TSO,
		.values = max(usual_values(inquiry), known->states.sightings.values_cut ?
							     known->values_of_waits :
							     known->states.bounds.values),
		.buffer = given ?: 2,
		.whole_bytes = follows_whole_bytes(inquiry),
	};

	if (!try_bounds(findings, inquiry, wanted, true))
		return;
	while (findings->states.cut_in_wait && findings->states.stall_sweeps < UINT8_MAX &&
	       !inquiry->options->values && 2 * wanted.values < BYTE_VALUES) {
		wanted.values *= 2;
		if (!try_bounds(findings, inquiry, wanted, false))
			return;
	}
	while (!given && !inquiry->glance && findings->states.sightings.buffer_full &&
	       wanted.buffer < MOST_BUFFER) {
		wanted.buffer *= 2;
		if (!try_bounds(findings, inquiry, wanted, false))
			return;
	}
}

/* There are values enough for each thread to pass what lies a few rounds ahead. */
bool search_few_rounds(struct findings *findings, const struct inquiry *inquiry)
{
	const struct code *code = inquiry->code;
	int threads = code->kind->all_take_part ? code->image->threads :
						  min(code->image->threads, FEW_THREADS);
	const struct bounds wanted = { LOCKLAB_SC, max(3 * threads + 2, findings->values_of_waits),
				       .threads = threads, .whole_bytes = true };

	return try_bounds(findings, inquiry, wanted, false);
}
