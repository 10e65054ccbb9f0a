// SPDX-License-Identifier: GPL-2.0
/*
 * Which searches through executions to make. From the initial state they take more rounds and
 * retries while that is cheap. Then each passage that these have not gone gets searches of its own.
 */
#include <linux/kernel.h>

#include "check/plan/inquiry.h"

/* For all optional searches together, and for all those that head for one passage. */
#define CHEAP_STEPS 1000000
#define STEPS_FOR_A_GOAL 8000000
/* An execution has no room for more. */
#define MOST_RUNNER_ROUNDS 28

/* @race counts only if nothing else is found. @dropped_racy is of any search. */
struct series {
	struct findings *findings;
	const struct inquiry *inquiry;
	struct witness *race;
	bool dropped_racy;
};

static bool is_settled(const struct series *series)
{
	const struct findings *findings = series->findings;

	return is_over(findings, series->inquiry) ||
	       (!is_open(findings, SAFETY) && !is_open(findings, PROGRESS));
}

/* The result that it returns has no witnesses any more. */
static struct result pursue(struct series *series, struct query query)
{
	const struct inquiry *inquiry = series->inquiry;
	struct findings *findings = series->findings;
	struct code *code = inquiry->code;
	struct automaton *a = code->automaton;
	struct result result, figures;

	query.model = inquiry->options->model;
	query.safety = is_open(findings, SAFETY);
	query.may_stall = findings->witness[PROGRESS] || findings->open_wait;
	query.progress = asks_progress(findings) && !query.may_stall && !query.keeps;
	query.until_fault = inquiry->until_fault;
	query.steps_after_fault = inquiry->options->keep_going ? U64_MAX / 2 : CHEAP_STEPS;
	query.cores = inquiry->options->cores;
	query.unreduced = inquiry->options->unreduced;
	result = search_executions(a, &code->frames, code->kind, &query);
	if (result.error || (inquiry->until_fault && (result.unsafe || result.stall)))
		result.stopped_by = STOP_FAULT;
	if (is_allowance(result.stopped_by))
		findings->narrowed_by = result.stopped_by;
	findings->open_wait = findings->open_wait ?: result.open_wait;
	series->dropped_racy |= result.dropped_racy;
	if (result.stall)
		findings->progress_fault = result.stall_kind;
	take_witness(&findings->witness[SAFETY], &result.unsafe);
	take_witness(&findings->witness[PROGRESS], &result.stall);
	take_witness(&findings->error, &result.error);
	take_witness(&series->race, &result.race);
	for (u32 id = 0; id < a->passage_ends.count && !result.stopped_by; id++)
		if (a->passage[id].unfolded && !a->passage[id].covered)
			a->passage[id].covered = query.extent.rounds;
	figures = (struct result){ .executions = result.executions,
				   .steps = result.steps,
				   .retries_cut = result.retries_cut,
				   .stopped_by = result.stopped_by };
	result_free(&result);
	return figures;
}

static bool is_hurried(const struct series *series)
{
	return !series->inquiry->options->keep_going && has_fault(series->findings);
}

static int most_rounds(const struct check_options *options, int threads)
{
	return options->rounds ?: threads > 2 ? 3 : 4;
}

/* The next wider extent after the last that was complete; without rounds if there is none. */
static struct extent widen_extent(const struct execution_record *exact,
				  const struct inquiry *inquiry)
{
	const struct code *code = inquiry->code;
	const struct check_options *options = inquiry->options;
	int threads = code->image->threads, most = most_rounds(options, threads);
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

static void search_from_start(struct series *series)
{
	const struct inquiry *inquiry = series->inquiry;
	struct findings *findings = series->findings;
	struct execution_record *reach = &findings->executions;
	int threads = inquiry->code->image->threads, asked = inquiry->options->rounds ?: 1;
	u64 steps = CHEAP_STEPS;

	while (!is_settled(series)) {
		struct query query = { .extent = widen_extent(reach, inquiry), .steps = steps };
		bool required = !inquiry->glance && (!reach->extent.rounds ||
						     reach->extent.repeats < (asked - 1) * threads);
		struct result result;

		if (!query.extent.rounds)
			return;
		query.across_interrupts = inquiry->code->image->cpus && inquiry->options->rounds;
		if (required)
			query.steps = is_hurried(series) ? CHEAP_STEPS : U64_MAX;
		else
			query.load_buffering = reach == &findings->beyond ? NO_LOAD_BUFFERING :
									    BUFFER_LOADS_IF_CHEAP;
		result = pursue(series, query);
		steps -= required ? 0 : min(steps, result.steps);
		if (!result.stopped_by) {
			*reach = (struct execution_record){ true, query.extent, result.retries_cut,
							    result.executions };
		} else if (result.stopped_by == STOP_GUESSES) {
			findings->beyond = findings->executions;
			reach = &findings->beyond;
		} else {
			if (required)
				reach->stop = result.stopped_by == STOP_SHARE ? STOP_FAULT :
										result.stopped_by;
			return;
		}
	}
}

/*
 * Interrupts use up the steps that later rounds need, so those get a search without them. It comes
 * first, so that a trace has no handler which plays no part.
 */
static void widen_without_interrupts(struct series *series)
{
	const struct image *image = series->inquiry->code->image;
	const struct check_options *options = series->inquiry->options;
	int most = most_rounds(options, image->cpus);
	struct query query = { .load_buffering = BUFFER_LOADS_IF_CHEAP,
			       .resting = handlers_of(image),
			       .steps = CHEAP_STEPS };

	for (int rounds = 1; rounds <= most && !is_settled(series);) {
		struct result result;

		query.extent = (struct extent){ rounds, (rounds - 1) * image->threads,
						options->retries ? options->retries - 1 : 1 };
		result = pursue(series, query);
		query.steps -= min(query.steps, result.steps);
		if (!result.stopped_by)
			rounds++;
		else if (result.stopped_by == STOP_GUESSES)
			query.load_buffering = NO_LOAD_BUFFERING;
		else
			return;
	}
}

/* Gives what has stood in the way, unless a complete search has got there. */
static enum stop head_for(struct series *series, const struct outset *outset, u32 resting)
{
	const struct code *code = series->inquiry->code;
	int threads = code->image->threads, one = code->kind->all_take_part ? threads : 1;
	const struct extent extents[] = {
		{ 1, 0, 0 },  { 1, 0, 1 },	 { 2, one, 0 }, { 2, one, 1 },
		{ 1, 0, 4 },  { 2, threads, 1 }, { 2, one, 4 }, { 2, threads, 4 },
		{ 1, 0, 16 }, { 2, one, 16 },	 { 1, 0, 64 },
	};
	struct query query = { outset, .load_buffering = BUFFER_LOADS_IF_CHEAP,
			       .resting = resting };
	u64 steps = is_hurried(series) ? CHEAP_STEPS : STEPS_FOR_A_GOAL;
	u64 glance = steps / (2 * ARRAY_SIZE(extents));
	size_t next = 0;
	u32 complete = 0;

	/* Each extent gets a glance first, so that a dear one cannot keep a cheap one out. */
	while (!code->automaton->passage[outset->goal].covered && !is_settled(series)) {
		size_t at = next % ARRAY_SIZE(extents);
		bool is_glance = next < ARRAY_SIZE(extents);
		struct result result = {};

		if (next == 2 * ARRAY_SIZE(extents) || !steps)
			return STOP_ROUNDS;
		query.extent = extents[at];
		query.steps = is_glance ? glance : steps;
		if (!(complete & BIT(at)))
			result = pursue(series, query);
		steps -= is_glance ? 0 : min(steps, result.steps);
		complete |= result.stopped_by ? 0 : BIT(at);
		if (result.stopped_by == STOP_GUESSES)
			query.load_buffering = NO_LOAD_BUFFERING;
		else if (!result.stopped_by || result.stopped_by == STOP_SHARE)
			next++;
		else
			return result.stopped_by;
	}
	return STOP_NONE;
}

/* Each place for an interrupt multiplies the executions, and most passages need none. */
static enum stop reach_goal(struct series *series, const struct outset *outset)
{
	const struct code *code = series->inquiry->code;
	u32 handlers = handlers_of(code->image);
	bool by_handler = is_handler(code->image, code->automaton->passage[outset->goal].thread);
	enum stop stop = head_for(series, outset, by_handler ? ~handlers : handlers);

	return stop == STOP_ROUNDS && handlers ? head_for(series, outset, 0) : stop;
}

/* What a passage has left unordered may do its harm only in the next round. Uses up *@steps. */
static void follow_up(struct series *series, const struct outset *outset, u64 *steps)
{
	int threads = series->inquiry->code->image->threads;

	for (int rounds = 2; rounds <= 3 && *steps && !is_settled(series); rounds++) {
		const struct query query = { outset,
					     { rounds, (rounds - 1) * threads, 1 },
					     NO_LOAD_BUFFERING,
					     .steps = *steps };
		u64 used = pursue(series, query).steps;

		*steps -= min(*steps, used);
	}
}

/* Nothing holds under the model until each passage that threads can take has been tried. */
static void cover_passages(struct series *series)
{
	const struct code *code = series->inquiry->code;
	struct findings *findings = series->findings;
	u64 steps = CHEAP_STEPS;

	for (int i = 0; i < code->outsets && !findings->executions.stop; i++) {
		const struct outset *outset = &code->outset[i];
		int rounds = code->automaton->passage[outset->goal].covered;

		if (rounds && rounds < findings->executions.extent.rounds)
			continue;
		/* The verdict is then for the stated rounds alone, and a note names the line. */
		if (findings->states.outgrown) {
			findings->uncovered = rounds ? findings->uncovered :
						       code->automaton->passage[outset->goal].site;
			continue;
		}
		findings->executions.stop = reach_goal(series, outset);
		if (findings->executions.stop)
			findings->uncovered = code->automaton->passage[outset->goal].site;
		else if (outset->steps)
			follow_up(series, outset, &steps);
	}
}

/* The searches so far have left out each turn of a wait that changes nothing. */
static void look_in_futile_turns(struct series *series)
{
	const struct inquiry *inquiry = series->inquiry;
	const struct code *code = inquiry->code;
	struct execution_record *reach = &series->findings->executions;
	int threads = code->kind->all_take_part ? code->image->threads :
						  min(code->image->threads, FEW_THREADS);
	bool required = !inquiry->glance && (code->image->races != RACES_WARN ||
					     inquiry->options->races == ALL_RACES_WARN);
	struct query query = {
		.extent = { 1, 0, min(reach->extent.retries, 1), threads },
		.load_buffering = NO_LOAD_BUFFERING,
		.keeps = inquiry->options->unreduced ? KEEP_ANY_TURN : KEEP_RACY_TURN,
		.steps = required ? U64_MAX : CHEAP_STEPS / 4,
	};

	if (!series->dropped_racy && !inquiry->options->unreduced)
		return;
	for (; query.extent.rounds <= min(reach->extent.rounds, 2); query.extent.rounds++) {
		enum stop stop;

		if (series->race || is_settled(series) || has_fault(series->findings))
			return;
		query.extent.repeats = (query.extent.rounds - 1) * threads;
		stop = pursue(series, query).stopped_by;
		if (stop && required)
			reach->stop = reach->stop ?: stop;
		if (stop)
			return;
		required = false;
		query.steps = CHEAP_STEPS / 4;
	}
}

/* A value from the lap before can be read only after a whole lap, as round an array of slots. */
static void run_a_lap(struct series *series, int role)
{
	const struct code *code = series->inquiry->code;
	struct findings *findings = series->findings;
	int rounds = min(period_of(code->image, code->kind, role) + 2, MOST_RUNNER_ROUNDS);
	/* It has a rival in each role. */
	int threads = code->image->config.writers > 1 ? 3 : 2;
	struct query query = { .extent = { rounds, rounds - 1, 0, threads, role + 1 },
			       .load_buffering = NO_LOAD_BUFFERING,
			       .steps = CHEAP_STEPS };

	if (code->kind->all_take_part)
		query.extent = (struct extent){ rounds, (rounds - 1) * code->image->threads };
	if (rounds > max(findings->executions.extent.rounds, 4) &&
	    !pursue(series, query).stopped_by)
		findings->late.runner_rounds = max(findings->late.runner_rounds, rounds);
}

/* There every load can be passed, and each guess lets a whole handler run. So it is tried last. */
static void buffer_across_interrupts(struct series *series)
{
	const struct execution_record *reach = &series->findings->executions;
	const struct query query = { .extent = { 1, 0, min(reach->extent.retries, 1) },
				     .across_interrupts = true,
				     .steps = CHEAP_STEPS };

	if (series->inquiry->options->rounds)
		series->findings->rounds_across = reach->extent.rounds;
	else if (!is_settled(series) && !has_fault(series->findings) && !series->inquiry->glance)
		series->findings->rounds_across = !pursue(series, query).stopped_by;
}

void widen_rounds(struct findings *findings, const struct inquiry *inquiry)
{
	struct series series = { findings, inquiry };

	if (inquiry->code->image->cpus)
		widen_without_interrupts(&series);
	search_from_start(&series);
	cover_passages(&series);
	look_in_futile_turns(&series);
	if (inquiry->code->image->cpus)
		buffer_across_interrupts(&series);
	for (int role = 0; role < SIDED_ROLES; role++)
		if (is_typical_role(inquiry->code->image, role) && !inquiry->glance &&
		    !inquiry->options->rounds && !is_settled(&series) && !has_fault(findings))
			run_a_lap(&series, role);
	/* Where a lock fails, its data races as a matter of course; so that fault comes first. */
	if (inquiry->code->image->races == RACES_FAIL)
		take_witness(&findings->witness[SAFETY], &series.race);
	else if (!has_fault(findings))
		take_witness(&findings->error, &series.race);
	witness_free(series.race);
}
