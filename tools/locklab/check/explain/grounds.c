// SPDX-License-Identifier: GPL-2.0
/* How far the searches went: the bounds, the grounds for each verdict, and what they leave out. */
#include <stdlib.h>

#include <linux/string.h>

#include "check/explain/explain.h"
#include "harness/catalogue.h"

#define VOLATILE_NOTE \
	"A volatile access counts as atomic and unordered here. C itself promises nothing for one that races."

#define SEQUENTIAL_GROUND \
	"under sc for all that the program can do; without a race or a weak ordering, %s adds nothing"

#define ENDLESS_GROUND \
	"no deadlock, but the threads loop for ever, and work cannot be told from a livelock; give the loops an end"

#define DESTRUCTOR_NOTE "The destructors that run at the end of the process are not checked."

#define THREAD_END_NOTE "The destructors of thread-local variables are not checked."

#define UNWINDING_NOTE "pthread_exit() runs no destructors here, though glibc's does."

#define OUTGROWN_NOTE "The states are too many: what needs further rounds%s has not been searched."

static bool is_partial(const struct extent *extent, int threads)
{
	return extent->repeats < (extent->rounds - 1) * threads;
}

json_t *bounds_as_json(const struct findings *findings, const struct inquiry *inquiry)
{
	const struct image *image = inquiry->code->image;
	const struct sightings *seen = &findings->sightings;
	const struct extent *extent = &findings->exact.extent;
	json_t *json = json_pack("{si}", "threads", image->threads);

	if (inquiry->code->kind->groups)
		put(json, "groups", json_integer(image->config.groups));
	if (imports(image->object, "locklab_node") || imports(image->object + 1, "locklab_node"))
		put(json, "nodes", json_integer(image->config.nodes ?: 2));
	if (seen->values_cut)
		put(json, "values", json_integer(findings->bounds.values));
	if (*findings->cut_at.text)
		put(json, "values_of", any_text(findings->cut_at.text));
	if (seen->buffer_full)
		put(json, "buffer", json_integer(findings->bounds.buffer));
	if (findings->exact.wanted && !image->source->program) {
		put(json, "rounds",
		    json_integer(extent->rounds - is_partial(extent, image->threads)));
		put(json, "stale", json_integer(inquiry->options->stale ?: MOST_STALE));
		put(json, "precise", json_true());
	}
	if (findings->exact.retries_cut)
		put(json, "retries", json_integer(extent->retries));
	if (limit_of(findings))
		put(json, "stopped_by", json_string(limit_of(findings)));
	return json;
}

static struct label describe_extent(const struct exact *exact, int threads)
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
					     locklab_model_names[findings->bounds.model];
}

/* A counter that is cut off can end the rounds too. */
static struct label describe_states(const struct findings *findings, const struct inquiry *inquiry)
{
	const char *model = model_of(findings, inquiry);

	if (findings->sightings.values_cut)
		return label_of("under %s for all rounds within %d values", model,
				findings->bounds.values);
	return label_of("under %s for any number of rounds", model);
}

char *describe_reach(const struct findings *findings, const struct inquiry *inquiry)
{
	const struct exact *exact = &findings->exact, *beyond = &findings->beyond;
	const char *model = locklab_model_names[inquiry->options->model];
	int threads = inquiry->code->image->threads;
	struct label whole = {}, part = {}, states = {};

	if (exact->extent.rounds)
		whole = label_of("under %s for %s", model, describe_extent(exact, threads).text);
	if (beyond->executions > exact->executions)
		part = label_of("%sunder %s without load buffering for %s", *whole.text ? "; " : "",
				model, describe_extent(beyond, threads).text);
	if (findings->states && !findings->stopped_by)
		states = label_of("%s%s", *whole.text || *part.text ? "; " : "",
				  describe_states(findings, inquiry).text);
	if (!*whole.text && !*part.text && !*states.text)
		return xstrdup("in searches that were cut short");
	return xasprintf("%s%s%s", whole.text, part.text, states.text);
}

static char *describe_whole(const struct findings *findings, enum locklab_model model)
{
	if (findings->exact.wanted || findings->bounds.model == model)
		return xasprintf("under %s for all that the program can do",
				 locklab_model_names[model]);
	return xasprintf(SEQUENTIAL_GROUND, locklab_model_names[model]);
}

static char *why_unknown(const struct findings *findings, enum property property,
			 enum locklab_model model)
{
	bool needs_executions = property <= PROGRESS || is_starvation(property);

	if (findings->error)
		return xstrdup("an error ended the search");
	if (findings->endless && !findings->stopped_by)
		return xstrdup(ENDLESS_GROUND);
	if (findings->unreached && needs_executions && !findings->outgrown)
		return xasprintf("%s ended the search under %s before it had run %s:%d",
				 limit_of(findings), locklab_model_names[model],
				 kbasename(findings->unreached->file), findings->unreached->line);
	if (findings->outgrown && findings->exact.stopped_by && property <= PROGRESS)
		return xasprintf("%s ended the search", findings->exact.stopped_by);
	if (findings->stopped_by || (findings->exact.stopped_by && needs_executions))
		return xasprintf("%s ended the search", limit_of(findings));
	if (findings->sightings.truncated)
		return xstrdup("the search cannot go on past the failure of safety");
	if (is_starvation(property) && findings->witness[PROGRESS])
		return xstrdup("progress fails, and the search has not told whose");
	if (property > PROGRESS && (findings->overtakes_grow || findings->side[FIRST_SIDE].grows ||
				    findings->side[SECOND_SIDE].grows))
		return xstrdup("overtaking grows with the bound on values, which hides any cycle");
	return xstrdup("the search ended at a fault");
}

static char *ground_for(const struct findings *findings, const struct inquiry *inquiry,
			enum property property)
{
	const struct witness *witness = witness_for(findings, property);
	enum verdict verdict = findings->verdict[property];

	if (verdict == UNKNOWN)
		return why_unknown(findings, property, inquiry->options->model);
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

		if (!applies(inquiry->code, property))
			continue;
		ground = ground_for(findings, inquiry, property);
		put(json, properties[property].key, json_string(ground));
		free(ground);
	}
	return json;
}

static bool has_volatile_access(const struct automaton *a)
{
	for (int i = 0; i < a->sites; i++)
		if (a->site[i].op.dialect == DIALECT_VOLATILE)
			return true;
	return false;
}

/* The compiler may have made copies of one access. */
json_t *warnings_as_json(const struct image *image)
{
	const struct words *texts = &image->warnings->texts;
	json_t *warnings = json_array();

	for (size_t i = 0, first; i < texts->count; i++) {
		for (first = 0; strcmp(texts->list[first], texts->list[i]);)
			first++;
		if (first == i)
			json_array_append_new(warnings, any_text(texts->list[i]));
	}
	return warnings;
}

static json_t *outgrown_note(const struct findings *findings)
{
	const struct locklab_site *site = findings->unreached;
	struct label line = {};

	if (site)
		line = label_of(", such as a way to %s:%d,", kbasename(site->file), site->line);
	return json_sprintf(OUTGROWN_NOTE, line.text) ?: json_string("");
}

json_t *caveats_as_json(const struct findings *findings, const struct inquiry *inquiry)
{
	const char *advice = " A narrower type, such as u8, would let it be.";
	const struct image *image = inquiry->code->image;
	const char *name = findings->cut_at.text;
	json_t *caveats = json_array();
	char *text;

	for (size_t i = 0; i < image->source->notes.count; i++)
		json_array_append_new(caveats, any_text(image->source->notes.list[i]));
	if (has_volatile_access(inquiry->code->automaton))
		json_array_append_new(caveats, json_string(VOLATILE_NOTE));
	if (image->source->program && imports(image->object, "__cxa_atexit"))
		json_array_append_new(caveats, json_string(DESTRUCTOR_NOTE));
	if (image->source->program && imports(image->object, "__cxa_thread_atexit"))
		json_array_append_new(caveats, json_string(THREAD_END_NOTE));
	if (image->source->program && imports(image->object, "pthread_exit") &&
	    image->source->language == LANGUAGE_CXX)
		json_array_append_new(caveats, json_string(UNWINDING_NOTE));
	if (findings->outgrown)
		json_array_append_new(caveats, outgrown_note(findings));
	if (!findings->sightings.values_cut)
		return caveats;
	if (inquiry->code->kind->system) {
		name = "A number in messages";
		advice = "";
	} else if (findings->cut_size == 1 && inquiry->options->values) {
		advice = " Without --bound values it would be.";
	}
	text = xasprintf("%s was cut off after %d values: a full wrap was not reached.%s", name,
			 findings->bounds.values, advice);
	json_array_append_new(caveats, any_text(text));
	free(text);
	return caveats;
}
