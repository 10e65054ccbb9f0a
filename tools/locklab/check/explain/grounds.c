// SPDX-License-Identifier: GPL-2.0
/* How far the searches went: the bounds, and the grounds for each verdict. */
#include <stdlib.h>

#include <linux/string.h>

#include "check/explain/explain.h"
#include "harness/catalogue.h"

#define SEQUENTIAL_GROUND \
	"under sc for all that the program can do; without a race or a weak ordering, %s adds nothing"

#define CUT_GROUND "a thread was cut off inside a wait, which counts on past %d values"
#define NARROWED "%s ended the search; nothing beyond the stated bounds is checked"

#define SMALLER_PROGRAM \
	"make the program smaller. If it is weakly ordered, and waits on a condition or in a loop that writes, only sc and tso can decide it"

/* Up to STOP_NO_CYCLE they are what has ended a search, and from there on whole reasons. */
static const char *const stop_names[STOPS] = {
	[STOP_TIME] = "the time limit",
	[STOP_MEMORY] = "the memory limit",
	[STOP_INTERRUPT] = "Ctrl-C",
	[STOP_FAULT] = "a fault",
	[STOP_ERROR] = "an error",
	[STOP_LESSON] = "what it has learnt of the code",
	[STOP_SHARE] = "its share of the work",
	[STOP_GUESSES] = "its share of the work on load buffering",
	[STOP_RUNS] = "the limit on runs of the code",
	[STOP_LOCAL_STATES] = "the limit of 65535 local states (does a thread count without end?)",
	[STOP_VARIABLES] = "the limit of 1024 shared variables",
	[STOP_WRITTEN_VARIABLES] = "the limit of 256 written variables",
	[STOP_VALUES_OF_ONE] = "the limit of 8192 values of one variable",
	[STOP_EVENTS] = "the limit of 256 accesses in one execution",
	[STOP_WORDS] = "the limit of 128 words of memory in a wait",
	[STOP_VALUES] = "the bound on values",
	[STOP_BUFFER] = "the bound on stores in a buffer",
	[STOP_RETRIES] = "the bound on retries",
	[STOP_ROUNDS] = "the bound on rounds and retries",
	[STOP_CUT_IN_WAIT] = "the bound on values inside a wait",
	[STOP_NO_CYCLE] = "a wait that neither ends nor repeats",
	[STOP_PAST_FAILURE] = "the search cannot go on past the failure of safety",
	[STOP_ENDLESS] =
		"no deadlock, but the threads loop for ever, and work cannot be told from a livelock; give the loops an end",
	[STOP_WHOSE] = "progress fails, and the search has not told whose",
	[STOP_GROWTH] = "overtaking grows with the bound on values, which hides any cycle",
	[STOP_NOISE] =
		"it may fail with some values of the clock, of chance or of a statistic, and that could not be confirmed",
	[STOP_MONITOR] =
		"a thread sleeps for ever unless a store of the same value, or to a neighbour, wakes it; the checker's monitor sees only a change of value",
	[STOP_UNREACHED] =
		"it fails if a counter runs on for very many rounds, which it may be unable to",
	[STOP_GUESS] =
		"it fails with calls that were only guessed, and another reading may be meant",
	[STOP_OTHER_THREADS] =
		"it fails with another number of threads, which it may not be meant for",
};

const char *stop_name(enum stop stop)
{
	return stop_names[stop];
}

const char *verdict_name(enum verdict verdict)
{
	static const char *const names[] = {
		[UNKNOWN] = "unknown", [HOLDS] = "holds", [FAILS] = "fails"
	};

	return names[verdict];
}

static bool is_partial(const struct extent *extent, int threads)
{
	return extent->repeats < (extent->rounds - 1) * threads;
}

/* Each handler has its rounds too. */
static int round_makers(const struct findings *findings, const struct inquiry *inquiry)
{
	return findings->terms.threads * (inquiry->code->image->cpus ? 2 : 1);
}

json_t *bounds_as_json(const struct findings *findings, const struct inquiry *inquiry)
{
	const struct image *image = inquiry->code->image;
	const struct sightings *seen = &findings->states.sightings;
	const struct extent *extent = &findings->executions.extent;
	json_t *json = json_pack("{si}", "threads", findings->terms.threads);
	enum stop limit = judge(findings).limit;

	if (image->interrupts)
		put(json, "interrupts", json_string(interrupt_modes[image->interrupts]));
	if (inquiry->code->kind->groups)
		put(json, "groups", json_integer(image->config.groups));
	if (image->config.writers)
		put(json, "writers", json_integer(image->config.writers));
	if (imports(image->object, "locklab_node") || imports(image->object + 1, "locklab_node"))
		put(json, "nodes", json_integer(image->config.nodes ?: 2));
	if (seen->values_cut)
		put(json, "values", json_integer(findings->states.bounds.values));
	if (findings->states.counters)
		put(json, "values_of", any_text(findings->states.counter->name.text));
	if (seen->buffer_full)
		put(json, "buffer", json_integer(findings->states.bounds.buffer));
	if (findings->executions.wanted && !image->source->program) {
		put(json, "rounds",
		    json_integer(extent->rounds -
				 is_partial(extent, round_makers(findings, inquiry))));
		put(json, "stale", json_integer(inquiry->options->stale ?: MOST_STALE));
		put(json, "precise", json_true());
	}
	if (findings->executions.retries_cut)
		put(json, "retries", json_integer(extent->retries));
	if (limit)
		put(json, "stopped_by", json_string(stop_names[limit]));
	return json;
}

static struct label describe_extent(const struct execution_record *exact, int threads)
{
	const struct extent *extent = &exact->extent;
	bool partial = is_partial(extent, threads);
	int rounds = extent->rounds - partial;
	struct label retries = {};

	if (exact->retries_cut)
		retries = label_of(", %d %s", extent->retries,
				   extent->retries == 1 ? "retry" : "retries");
	return label_of("%d round%s each%s%s", rounds, rounds == 1 ? "" : "s",
			partial ? " and one more" : "", retries.text);
}

static const char *model_of(const struct findings *findings, const struct inquiry *inquiry)
{
	return inquiry->code->kind->system ? "any delay of messages" :
					     locklab_model_names[findings->states.bounds.model];
}

/* A counter that is cut off can end the rounds too. */
static struct label describe_states(const struct findings *findings, const struct inquiry *inquiry)
{
	const char *model = model_of(findings, inquiry);

	if (findings->states.sightings.values_cut)
		return label_of("under %s for all rounds within %d values", model,
				findings->states.bounds.values);
	return label_of("under %s for any number of rounds", model);
}

char *describe_reach(const struct findings *findings, const struct inquiry *inquiry)
{
	const struct execution_record *exact = &findings->executions, *beyond = &findings->beyond;
	const char *model = locklab_model_names[inquiry->options->model];
	int threads = round_makers(findings, inquiry);
	struct label whole = {}, part = {}, states = {};

	if (exact->extent.rounds)
		whole = label_of("under %s for %s", model, describe_extent(exact, threads).text);
	if (exact->extent.rounds && findings->late.runner_rounds)
		label_append(&whole, ", and for %d of one thread", findings->late.runner_rounds);
	if (beyond->count > exact->count)
		part = label_of("%sunder %s without load buffering for %s", *whole.text ? "; " : "",
				model, describe_extent(beyond, threads).text);
	if (findings->states.count && !findings->states.stop && !findings->states.cut_in_wait)
		states = label_of("%s%s", *whole.text || *part.text ? "; " : "",
				  describe_states(findings, inquiry).text);
	if (!*whole.text && !*part.text && !*states.text)
		return xstrdup("in searches that were cut short");
	return xasprintf("%s%s%s", whole.text, part.text, states.text);
}

static char *describe_whole(const struct findings *findings, enum locklab_model model)
{
	if (findings->executions.wanted || findings->states.bounds.model == model)
		return xasprintf("under %s for all that the program can do",
				 locklab_model_names[model]);
	return xasprintf(SEQUENTIAL_GROUND, locklab_model_names[model]);
}

static char *why_unknown(const struct findings *findings, enum stop doubt, enum locklab_model model)
{
	const struct locklab_site *site = findings->uncovered;

	if (doubt > STOP_NO_CYCLE)
		return xstrdup(stop_names[doubt]);
	if (doubt == STOP_CUT_IN_WAIT && findings->further.stop == doubt)
		return xasprintf("with %d threads, one was cut off inside a wait",
				 findings->further.threads);
	if (doubt == STOP_CUT_IN_WAIT)
		return xasprintf(CUT_GROUND, findings->states.bounds.values);
	if (site && !findings->states.outgrown &&
	    doubt == (findings->executions.stop ?: findings->late.stop))
		return xasprintf("%s ended the search under %s before it had run %s:%d",
				 stop_names[doubt], locklab_model_names[model],
				 file_name(place_of_site(site)), site->line);
	return xasprintf("%s ended the search", stop_names[doubt]);
}

static char *ground_for(const struct findings *findings, const struct inquiry *inquiry,
			enum property property)
{
	const struct witness *witness = witness_for(findings, property);
	enum stop doubt = judge(findings).doubt[property];

	if (doubt)
		return why_unknown(findings, doubt, inquiry->options->model);
	if (witness && (property != OVERTAKES || findings->overtakes == UNBOUNDED))
		return xasprintf("by a trace under %s",
				 inquiry->code->kind->system ? model_of(findings, inquiry) :
							       locklab_model_names[witness->model]);
	if (inquiry->code->image->source->program)
		return describe_whole(findings, inquiry->options->model);
	if (property <= PROGRESS)
		return describe_reach(findings, inquiry);
	return xstrdup(describe_states(findings, inquiry).text);
}

json_t *grounds_as_json(const struct findings *findings, const struct inquiry *inquiry)
{
	json_t *json = json_object();

	for (int property = 0; property < PROPERTIES; property++) {
		char *ground;

		if (!(findings->terms.applies & BIT(property)))
			continue;
		ground = ground_for(findings, inquiry, property);
		put(json, properties[property].key, json_string(ground));
		free(ground);
	}
	return json;
}

static const char *way_out_of(const struct findings *findings, enum stop limit)
{
	if (limit == STOP_INTERRUPT)
		return "--only, --threads and --bound can make it shorter";
	if (limit == STOP_CUT_IN_WAIT || limit == STOP_NO_CYCLE || limit == STOP_LOCAL_STATES)
		return "to check the rest, let the wait count to a small number, or not at all";
	if (!findings->terms.is_program)
		return "see --time, --memory, --threads and --bound";
	if (limit >= STOP_VALUES && limit <= STOP_ROUNDS)
		return "see --bound, or give the loops that write an end";
	return is_allowance(limit) ? "see --time and --memory, or make the program smaller" :
				     SMALLER_PROGRAM;
}

char *advice_on(const struct findings *findings)
{
	const struct judgement j = judge(findings);
	const char *limit = stop_names[j.limit];

	if (findings->error)
		return xstrdup(findings->error->title);
	if (findings->may_be_misread)
		return xstrdup(stop_names[STOP_GUESS]);
	if (j.limit == STOP_FAULT)
		return xstrdup("the search ended at the fault; --keep-going decides the rest");
	if (j.status == STATUS_FAULT)
		return limit ? xasprintf("the fault is certain; %s ended the search for others",
					 limit) :
			       NULL;
	if (!j.status)
		return limit && j.limit != STOP_SHARE ? xasprintf(NARROWED, limit) : NULL;
	for (int property = 0; property < PROPERTIES; property++) {
		enum stop doubt = j.doubt[property];

		if (!doubt || !(findings->terms.expected & BIT(property)))
			continue;
		if (doubt > STOP_NO_CYCLE)
			return xasprintf("%s is undecided: %s", properties[property].key,
					 stop_names[doubt]);
		return xasprintf("%s ended the search; %s", stop_names[doubt],
				 way_out_of(findings, doubt));
	}
	return xstrdup(stop_names[STOP_OTHER_THREADS]);
}
