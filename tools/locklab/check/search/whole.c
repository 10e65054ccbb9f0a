// SPDX-License-Identifier: GPL-2.0
/*
 * Which searches to make of a whole program. It has no rounds, and nothing holds of it unless a
 * search has been through all that it can do: any bound that is met leaves the verdicts unknown.
 *
 * The states under sc come first, since they give the shortest traces. They decide for every model
 * if the program has no race there and no weak ordering. Otherwise tso has its own states, and the
 * axioms their executions.
 */
#include <linux/kernel.h>

#include "check/run/program.h"
#include "check/search/inquiry.h"

/* For a search that another can replace. */
#define CHEAP_STATES 200000
#define CHEAP_STEPS 1000000
#define GROWTH 8
/* No variable is cut off at this many values of a byte. */
#define ALL_VALUES 256
#define MAX_STEPS_ALONE 20000

#define BUFFER_LIMIT "the bound on stores in a buffer"
#define VALUES_LIMIT "the bound on values"
#define RETRIES_LIMIT "the bound on retries"

static bool has_learnt(const struct code *code)
{
	return code->automaton->lessons != code->image->storage->lessons;
}

static bool is_settled(const struct findings *findings, const struct inquiry *inquiry)
{
	bool unsafe = findings->witness[SAFETY], stalls = findings->witness[PROGRESS];

	return findings->error || has_learnt(inquiry->code) || (unsafe && stalls) ||
	       (unsafe && !inquiry->options->keep_going) || (stalls && inquiry->until_fault);
}

/* With one fault known, only a cheap search looks for the other. */
static bool is_hurried(const struct findings *findings, const struct inquiry *inquiry)
{
	return findings->witness[PROGRESS] && !inquiry->options->keep_going;
}

static void find_endless_run(struct findings *findings, struct graph *graph)
{
	struct components ways;
	u32 worst = NONE;

	find_components(&ways, graph, (struct subgraph){ .busy = PROCESS_LIVES }, -1);
	for (u32 state = graph->expanded; state-- && !ways.partial;) {
		const struct component *way;

		if (ways.of[state] == NONE)
			continue;
		way = &ways.component[ways.of[state]];
		if (!way->fair || (way->writes && findings->progress_fault == LOCKLAB_DEADLOCK))
			continue;
		if (way->writes && all_loop_for_ever(graph->space, bytes_of(graph, state))) {
			findings->endless = true;
			continue;
		}
		worst = state;
		findings->progress_fault = way->writes ? LOCKLAB_LIVELOCK : LOCKLAB_DEADLOCK;
	}
	if (ways.partial)
		graph->stopped_by = TIME_LIMIT;
	if (worst != NONE) {
		struct path path = { .cycle_from = NONE };

		path_to_state(&path, graph, worst);
		path_round_fair_cycle(&path, graph, &ways);
		findings->witness[PROGRESS] = witness_of(graph, &path,
							 endless_title(findings->progress_fault));
	}
	components_free(&ways);
}

/* Gives what has kept it from being complete, or NULL. */
static const char *search_states(struct findings *findings, const struct inquiry *inquiry,
				 enum locklab_model model, u32 most)
{
	const struct check_options *options = inquiry->options;
	const struct code *code = inquiry->code;
	struct space space = { code->image,
			       code->kind,
			       code->automaton,
			       &program_system,
			       { model, options->values ?: ALL_VALUES,
				 options->buffer ?: MOST_BUFFER,
				 .unreduced = options->unreduced } };
	const struct limits limits = { .states = most,
				       .states_if_unsafe = options->keep_going ? NONE : 0 };
	struct graph graph;

	search(&graph, &space, &limits);
	record_edge(&findings->error, &graph, graph.error, NULL);
	record_edge(&findings->witness[SAFETY], &graph, graph.unsafe, NULL);
	if (!is_settled(findings, inquiry) && !findings->witness[PROGRESS])
		find_endless_run(findings, &graph);
	findings->bounds = space.bounds;
	findings->states = graph.states;
	findings->all_states += graph.states;
	findings->memory = graph.memory;
	graph_free(&graph);
	if (graph.stopped_by || space.sightings.truncated)
		return graph.stopped_by ?: AFTER_FAULT;
	if (space.sightings.values_cut)
		return VALUES_LIMIT;
	return space.sightings.buffer_full ? BUFFER_LIMIT : NULL;
}

/*
 * C11 promises sequential consistency to a program without races whose atomics are all seq_cst, and
 * tso keeps that promise. A try that fails is a relaxed load. Linux's model promises it for locks.
 */
static bool is_sequential(const struct inquiry *inquiry)
{
	const struct automaton *a = inquiry->code->automaton;

	if (inquiry->amendments.count || inquiry->options->unreduced)
		return false;
	for (const struct reached_site *at = a->site; at < a->site + a->sites; at++) {
		const struct op *op = &at->op;
		bool swaps = op->kind == OP_RMW && op->what == LOCKLAB_CMPXCHG;

		if (op->kind == OP_FENCE || (op->deed && op->deed != DEED_TRY))
			continue;
		if (op->order != LOCKLAB_SEQ_CST || (swaps && op->failure != LOCKLAB_SEQ_CST) ||
		    inquiry->options->model == LOCKLAB_WEAK)
			return false;
	}
	return true;
}

static void note_store(struct outset *outset, const struct op *op, u64 value)
{
	int kept = 0;

	for (int i = 0; i < outset->stores; i++)
		if (outset->store[i].address != op->address || outset->store[i].size > op->size)
			outset->store[kept++] = outset->store[i];
	outset->stores = kept;
	array_append(outset->store, outset->stores,
		     (struct op){ OP_STORE, op->size, .address = op->address, .value = value });
}

static struct frame *copy_of(const struct frame *frame)
{
	return memcpy(xrealloc(NULL, frame_size(frame)), frame, frame_size(frame));
}

/* What main() does before its first thread comes before all else, and so needs no events. */
static void run_main_alone(struct outset *outset, const struct image *image)
{
	struct frame *frame = copy_of(first_frame(image, 0));

	for (int steps = 0; steps < MAX_STEPS_ALONE; steps++) {
		const struct op op = frame->op;
		u64 found = 0, new;
		const struct frame *next;

		if (steps && (op.kind > OP_FENCE || op.deed == DEED_CREATE))
			break;
		if (is_access(&op))
			found = value_at_outset(outset, image, op.address, op.size);
		if (op_writes(&op, found, &new))
			note_store(outset, &op, new);
		next = next_frame(image, frame, found);
		free(frame);
		frame = copy_of(next);
	}
	outset->frame[0] = frame;
	outset->round[0] = 1;
	for (int thread = 1; thread < image->all_threads; thread++)
		outset->frame[thread] = copy_of(first_frame(image, thread));
}

static void take_witness(struct witness **place, struct witness **found)
{
	if (!*place)
		swap(*place, *found);
}

/* As search_states(), with more retries each time for as long as they are the bound that is met. */
static const char *search_all_executions(struct findings *findings, const struct inquiry *inquiry,
					 u64 steps)
{
	const struct check_options *options = inquiry->options;
	struct code *code = inquiry->code;
	const char *limit = RETRIES_LIMIT;
	struct outset outset = {};
	struct quest quest = {
		.outset = &outset,
		.extent = { 1, 0, options->retries ? options->retries - 1 : 0 },
		.model = options->model,
		.until_fault = inquiry->until_fault,
		.unreduced = options->unreduced,
		.steps = steps,
		.until_unsafe = !options->keep_going,
		.steps_after_fault = U64_MAX / 2,
	};

	run_main_alone(&outset, code->image);
	while (!is_settled(findings, inquiry) && quest.extent.retries < ENDLESS_RETRIES) {
		struct harvest harvest;

		quest.safety = !findings->witness[SAFETY];
		quest.progress = !findings->witness[PROGRESS];
		harvest = search_executions(code->automaton, &code->frames, code->kind, &quest);
		if (harvest.stall)
			findings->progress_fault = harvest.stall_kind;
		take_witness(&findings->witness[SAFETY], &harvest.unsafe);
		take_witness(&findings->witness[SAFETY], &harvest.race);
		take_witness(&findings->witness[PROGRESS], &harvest.stall);
		take_witness(&findings->error, &harvest.error);
		findings->exact = (struct exact){ true, quest.extent, harvest.retries_cut,
						  harvest.executions };
		limit = harvest.stopped_by ?: harvest.retries_cut ? RETRIES_LIMIT : NULL;
		harvest_free(&harvest);
		if (harvest.stopped_by || !limit || options->retries)
			break;
		quest.extent.retries += 1 + quest.extent.retries / 2;
	}
	outset_free(&outset);
	return limit;
}

static bool is_limit(const char *limit, const char *which)
{
	return limit && !strcmp(limit, which);
}

/* Either search can decide, and either can be far the smaller. So they take turns, and grow. */
static const char *search_sequential(struct findings *findings, const struct inquiry *inquiry,
				     const char *limit)
{
	const char *other = has_axioms(inquiry->options->model) ? TOO_MANY_STEPS : NULL;

	for (u64 effort = 1; is_limit(limit, AFTER_FAULT) && is_sequential(inquiry);
	     effort *= GROWTH) {
		if (is_limit(other, TOO_MANY_STEPS)) {
			other = search_all_executions(findings, inquiry, effort * CHEAP_STEPS);
			if (!other || is_allowance(other))
				return other;
		}
		if (is_settled(findings, inquiry) || is_hurried(findings, inquiry))
			break;
		findings->exact = (struct exact){};
		limit = search_states(findings, inquiry, LOCKLAB_SC,
				      is_limit(other, TOO_MANY_STEPS) ?
					      min_t(u64, effort * GROWTH * CHEAP_STATES, NONE) :
					      NONE);
	}
	return limit;
}

static const char *make_searches(struct findings *findings, const struct inquiry *inquiry)
{
	enum locklab_model model = inquiry->options->model;
	const char *limit;
	bool hurried;

	limit = search_states(findings, inquiry, LOCKLAB_SC,
			      model == LOCKLAB_SC ? NONE : CHEAP_STATES);
	if (model == LOCKLAB_SC || is_settled(findings, inquiry))
		return limit;
	limit = search_sequential(findings, inquiry, limit);
	if (is_settled(findings, inquiry) || is_sequential(inquiry))
		return limit;
	hurried = is_hurried(findings, inquiry);
	if (model == LOCKLAB_TSO)
		return search_states(findings, inquiry, model, hurried ? CHEAP_STATES : NONE);
	return search_all_executions(findings, inquiry, hurried ? CHEAP_STEPS : U64_MAX);
}

void search_program(struct findings *findings, const struct inquiry *inquiry)
{
	const struct witness *error;
	const char *limit;

	limit = limit_in_sight(&inquiry->code->automaton->allowance, 0, 0) ?:
			make_searches(findings, inquiry);
	error = findings->error;
	if (error && error->failure.kind == OP_ERROR && error->failure.what == ERROR_NEW_THREAD &&
	    !has_learnt(inquiry->code))
		add_thread(inquiry->code->image, error->culprit, &error->failure);
	if (error)
		limit = "an error";
	else if (is_settled(findings, inquiry) || is_limit(limit, TOO_MANY_STEPS))
		limit = AFTER_FAULT;
	findings->stopped_by = limit;
	for (int property = SAFETY; property <= PROGRESS; property++)
		findings->verdict[property] = findings->witness[property] ? FAILS :
					      limit			  ? UNKNOWN :
									    HOLDS;
	if (findings->endless && findings->verdict[PROGRESS] == HOLDS)
		findings->verdict[PROGRESS] = UNKNOWN;
}
