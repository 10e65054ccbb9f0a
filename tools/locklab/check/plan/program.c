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
#include "check/plan/inquiry.h"

/* For a search that another can replace. */
#define CHEAP_STATES 200000
#define CHEAP_STEPS 1000000
#define GROWTH 8
/* No variable is cut off at this many values of a byte. */
#define ALL_VALUES 256
#define MAX_STEPS_ALONE 20000

static bool is_settled(const struct findings *findings, const struct inquiry *inquiry)
{
	bool unsafe = findings->witness[SAFETY] && asks_safety(findings);
	bool stalls = findings->witness[PROGRESS];

	return findings->error || has_learnt(inquiry->code) ||
	       (!is_open(findings, SAFETY) && !is_open(findings, PROGRESS)) ||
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
			findings->states.endless = true;
			continue;
		}
		worst = state;
		findings->progress_fault = way->writes ? LOCKLAB_LIVELOCK : LOCKLAB_DEADLOCK;
	}
	if (ways.partial)
		stop_late(graph);
	if (worst != NONE) {
		struct path path = { .cycle_from = NONE };

		path_to_state(&path, graph, worst);
		path_round_fair_cycle(&path, graph, &ways);
		findings->witness[PROGRESS] = witness_of(graph, &path,
							 endless_title(findings->progress_fault));
	}
	components_free(&ways);
}

/* Gives what has kept it from being complete, if anything. */
static enum stop search_states(struct findings *findings, const struct inquiry *inquiry,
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
	const struct limits limits = {
		.cores = options->cores,
		.states = most,
		.states_if_unsafe = options->keep_going || !asks_safety(findings) ? NONE : 0
	};
	struct graph graph;

	search(&graph, &space, &limits);
	record_edge(&findings->error, &graph, graph.error, NULL);
	record_edge(&findings->witness[SAFETY], &graph, graph.unsafe, NULL);
	if (!is_settled(findings, inquiry) && is_open(findings, PROGRESS))
		find_endless_run(findings, &graph);
	findings->states.bounds = space.bounds;
	findings->states.count = graph.states;
	findings->states.memory = graph.memory;
	findings->all_states += graph.states;
	if (!has_learnt(code))
		cover_taken_routes(code->automaton);
	graph_free(&graph);
	if (graph.stopped_by || space.sightings.truncated)
		return graph.stopped_by ?: STOP_FAULT;
	if (space.sightings.values_cut)
		return STOP_VALUES;
	return space.sightings.buffer_full ? STOP_BUFFER : STOP_NONE;
}

/* A try that fails is a relaxed load, and an event does not wait for earlier writes. */
static bool may_see_the_past(const struct op *op)
{
	return op->deed == DEED_TRY || op->deed == DEED_TRY_DOWN || op->deed == DEED_SEND_EVENT;
}

/*
 * C11 promises sequential consistency to a program without races whose atomics are all seq_cst, and
 * tso keeps that promise. Linux's model promises it for locks.
 */
static bool is_sequential(const struct inquiry *inquiry)
{
	const struct automaton *a = inquiry->code->automaton;

	if (inquiry->amendments.count || inquiry->options->unreduced)
		return false;
	for (const struct reached_site *at = a->site; at < a->site + a->sites; at++) {
		const struct op *op = &at->op;
		bool swaps = op->kind == OP_RMW && op->what == LOCKLAB_CMPXCHG;

		if (op->kind == OP_FENCE || (op->deed && !may_see_the_past(op)))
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

/* As search_states(), with more retries each time for as long as they are the bound that is met. */
static enum stop search_all_executions(struct findings *findings, const struct inquiry *inquiry,
				       u64 steps)
{
	const struct check_options *options = inquiry->options;
	struct code *code = inquiry->code;
	enum stop limit = STOP_RETRIES;
	struct outset outset = {};
	struct query query = {
		.outset = &outset,
		.extent = { 1, 0, options->retries ? options->retries - 1 : 0 },
		.model = options->model,
		.until_fault = inquiry->until_fault,
		.unreduced = options->unreduced,
		.cores = options->cores,
		.steps = steps,
		.until_unsafe = !options->keep_going,
		.steps_after_fault = U64_MAX / 2,
	};

	run_main_alone(&outset, code->image);
	while (!is_settled(findings, inquiry) && query.extent.retries < ENDLESS_RETRIES) {
		struct result result;

		query.safety = is_open(findings, SAFETY);
		query.progress = is_open(findings, PROGRESS) && !query.keeps;
		result = search_executions(code->automaton, &code->frames, code->kind, &query);
		if (result.stall)
			findings->progress_fault = result.stall_kind;
		take_witness(&findings->witness[SAFETY], &result.unsafe);
		take_witness(&findings->witness[SAFETY], &result.race);
		take_witness(&findings->witness[PROGRESS], &result.stall);
		take_witness(&findings->error, &result.error);
		findings->executions = (struct execution_record){ true, query.extent,
								  result.retries_cut,
								  result.executions };
		limit = result.stopped_by	   ?:
				result.open_wait   ?:
				result.retries_cut ? STOP_RETRIES :
						     STOP_NONE;
		query.keeps = !limit && !query.keeps && result.dropped_racy ? KEEP_RACY_TURN :
									      KEEP_NO_TURN;
		result_free(&result);
		/* Once more, for the races in those turns of a wait that change nothing. */
		if (query.keeps)
			continue;
		if (limit != STOP_RETRIES || options->retries)
			break;
		query.extent.retries += 1 + query.extent.retries / 2;
	}
	outset_free(&outset);
	return limit;
}

/* Either search can decide, and either can be far the smaller. So they take turns, and grow. */
static enum stop search_sequential(struct findings *findings, const struct inquiry *inquiry,
				   enum stop limit)
{
	enum stop other = has_axioms(inquiry->options->model) ? STOP_SHARE : STOP_NONE;

	for (u64 effort = 1; limit == STOP_SHARE && is_sequential(inquiry); effort *= GROWTH) {
		if (other == STOP_SHARE) {
			other = search_all_executions(findings, inquiry, effort * CHEAP_STEPS);
			if (!other || is_allowance(other))
				return other;
		}
		if (is_settled(findings, inquiry) || is_hurried(findings, inquiry))
			break;
		findings->executions = (struct execution_record){};
		limit = search_states(findings, inquiry, LOCKLAB_SC,
				      other == STOP_SHARE ?
					      min_t(u64, effort * GROWTH * CHEAP_STATES, NONE) :
					      NONE);
	}
	return limit;
}

static enum stop make_searches(struct findings *findings, const struct inquiry *inquiry)
{
	enum locklab_model model = inquiry->options->model;
	enum stop limit;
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
	enum stop limit;

	limit = limit_in_sight(&inquiry->code->automaton->allowance, 0, 0) ?:
			make_searches(findings, inquiry);
	error = findings->error;
	if (error && error->failure.kind == OP_ERROR && error->failure.what == ERROR_NEW_THREAD &&
	    !has_learnt(inquiry->code))
		add_thread(inquiry->code->image, error->culprit, &error->failure);
	if (error)
		limit = STOP_ERROR;
	else if (is_settled(findings, inquiry) || limit == STOP_SHARE)
		limit = STOP_FAULT;
	findings->states.stop = limit;
}
