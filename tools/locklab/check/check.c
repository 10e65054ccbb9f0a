// SPDX-License-Identifier: GPL-2.0
/* One check, and its result as JSON. */
#include <stdlib.h>

#include <linux/time64.h>

#include "check/check.h"
#include "check/choices.h"
#include "check/explain/explain.h"
#include "harness/catalogue.h"

#define MAY_BE_FOR_TWO "With %d threads it fails, but it may be meant for two. See --threads %d: %s"
#define MAY_BE_FOR_MORE \
	"With %d threads it fails, and later rounds with more may too. See --threads %d: %s"

static const char *const verdict_names[] = {
	[UNKNOWN] = "unknown",
	[HOLDS] = "holds",
	[FAILS] = "fails",
};

static json_t *claims_as_json(const struct image *image)
{
	const struct locklab_traits *traits = image->algorithm->traits;
	json_t *json = json_object();

	for (int property = 0; property < PROPERTIES; property++)
		if (is_claimable(property, image->algorithm->kind))
			put(json, properties[property].key,
			    json_boolean(is_claimed(property, image->algorithm)));
	put(json, "max_overtakes",
	    traits->max_overtakes ? json_integer(image->claimed_overtakes) : json_null());
	return json;
}

static json_t *overtakes_as_json(const struct findings *findings, u32 most, bool grows)
{
	if (most == UNBOUNDED)
		return json_string("unbounded");
	if (!findings->states || findings->stopped_by || grows || findings->sightings.truncated)
		return json_string("unknown");
	return json_integer(most);
}

static json_t *side_overtakes(const struct findings *findings, enum side side)
{
	return overtakes_as_json(findings, findings->side[side].most, findings->side[side].grows);
}

static void put_properties(json_t *json, const struct findings *findings, const struct code *code)
{
	json_t *verdicts = json_object(), *faults = json_array();

	for (int property = 0; property < PROPERTIES; property++) {
		if (property != OVERTAKES && applies(code, property))
			put(verdicts, properties[property].key,
			    json_string(verdict_names[findings->verdict[property]]));
		if (findings->verdict[property] == FAILS && is_expected(code, property))
			json_array_append_new(faults, json_string(properties[property].key));
	}
	put(json, "fault", json_boolean(json_array_size(faults)));
	put(json, "faults", faults);
	put(json, "error", findings->error ? any_text(findings->error->title) : json_null());
	put(json, "properties", verdicts);
	put(json, "progress_fault",
	    findings->progress_fault ? json_string(locklab_flaw_names[findings->progress_fault]) :
				       json_null());
	if (!applies(code, OVERTAKES))
		return;
	put(json, "max_overtakes",
	    overtakes_as_json(findings, findings->overtakes, findings->overtakes_grow));
	if (findings->overtakes != UNBOUNDED)
		put(json, "overtakes_seen", json_integer(findings->overtakes));
	if (code->kind->second_reads)
		put(json, "overtakes_of",
		    json_pack("{so,so}", "readers", side_overtakes(findings, SECOND_SIDE),
			      "writers", side_overtakes(findings, FIRST_SIDE)));
}

static json_t *waits_as_json(const struct findings *findings, const struct image *image)
{
	json_t *threads = json_object();

	for (int thread = 0; thread < image->all_threads; thread++) {
		json_t *names = json_array();

		for (int i = 0; i < findings->awaiteds; i++)
			if (findings->awaited[i].threads >> thread & 1)
				json_array_append_new(names,
						      any_text(findings->awaited[i].name.text));
		put(threads, thread_name(image, thread).text, names);
	}
	return threads;
}

static void put_sightings(json_t *json, const struct findings *findings, const struct code *code)
{
	const struct sightings *seen = &findings->sightings;
	json_t *costs;

	if (code->kind->sharing)
		put(json, "max_inside", json_integer(seen->max_inside));
	if (!code->kind->system) {
		put(json, "waits_on", waits_as_json(findings, code->image));
		return;
	}
	costs = json_array();
	for (int cost = 0; cost < 64; cost++)
		if (seen->costs >> cost & 1)
			json_array_append_new(costs, json_integer(cost));
	put(json, "fifo", json_boolean(code->image->config.fifo));
	put(json, "messages_per_entry", costs);
	if (code->image->algorithm->traits->holds_token)
		put(json, "tokens",
		    json_pack("{si,si}", "min", seen->fewest_tokens, "max", seen->most_tokens));
}

static json_t *traces_as_json(const struct findings *findings, const struct code *code)
{
	const struct image *image = code->image;
	json_t *traces = json_array();

	if (!findings->witness[SAFETY])
		json_array_append_new(traces, trace_as_json(findings->error, image, "error"));
	for (int property = 0; property < PROPERTIES; property++)
		if (applies(code, property))
			json_array_append_new(traces,
					      trace_as_json(witness_for(findings, property), image,
							    properties[property].key));
	if (findings->witness[SAFETY])
		json_array_append_new(traces, trace_as_json(findings->error, image, "error"));
	return traces;
}

static json_t *findings_as_json(const struct findings *findings, const struct inquiry *inquiry)
{
	const struct image *image = inquiry->code->image;
	json_t *json = json_pack("{si,so,ss,ss,si}", "schema", CHECK_SCHEMA, "algorithm",
				 any_text(image->algorithm->name), "kind",
				 image->source->program ?
					 PROGRAM_KIND :
					 locklab_kind_names[image->algorithm->kind],
				 "model", locklab_model_names[inquiry->options->model], "threads",
				 image->threads);

	put_properties(json, findings, inquiry->code);
	put(json, "decided", grounds_as_json(findings, inquiry));
	put(json, "caveats", caveats_as_json(findings, inquiry));
	if (!image->source->program) {
		put(json, "claims", claims_as_json(image));
		put_sightings(json, findings, inquiry->code);
	}
	put(json, "complete", json_boolean(!limit_of(findings)));
	put(json, "bounds", bounds_as_json(findings, inquiry));
	put(json, "states", json_integer(findings->states));
	put(json, "states_in_all", json_integer(findings->all_states));
	if (findings->exact.wanted)
		put(json, "executions", json_integer(findings->exact.executions));
	put(json, "memory_bytes", json_integer(findings->memory));
	put(json, "traces", traces_as_json(findings, inquiry->code));
	if (inquiry->options->litmus)
		put(json, "litmus", litmus_as_json(findings, inquiry->code));
	put(json, "repair", repair_as_json(findings, inquiry) ?: json_null());
	return json;
}

static enum status status_of(const struct findings *findings, const struct code *code)
{
	if (first_fault(findings, code) >= 0)
		return STATUS_FAULT;
	return is_decided(findings, code) && !findings->error ? STATUS_OK : STATUS_CANNOT;
}

/* An array that is too short says only that the file was meant for fewer threads. */
static bool is_too_small(const struct findings *findings)
{
	return findings->error && !findings->witness[SAFETY] &&
	       strstr(findings->error->title, "reaches outside");
}

static void add_caveat(json_t *json, char *text)
{
	json_array_append_new(json_object_get(json, "caveats"), any_text(text));
	free(text);
}

/* A look with another number of threads has found no fault. */
static void put_further(json_t *json, const struct findings *findings,
			const struct inquiry *inquiry)
{
	const struct image *image = inquiry->code->image;
	char *reach = findings->error ?
			      xasprintf("until %s%s", findings->error->title,
					image->source->adapter ? "" : ", or set only_threads") :
			      describe_reach(findings, inquiry);

	put(json, "further",
	    json_pack("{si,so,so}", "threads", image->threads, "decided", any_text(reach), "bounds",
		      bounds_as_json(findings, inquiry)));
	free(reach);
	if (findings->narrowed_by && json_is_true(json_object_get(json, "complete"))) {
		put(json, "complete", json_false());
		put(json_object_get(json, "bounds"), "stopped_by",
		    json_string(findings->narrowed_by));
	}
}

/* Some faults need a third thread. If one shows, the result becomes that of the larger check. */
static void look_with_more(struct inquiry *inquiry, json_t **json, enum status *status)
{
	const struct image *image = inquiry->code->image;
	const struct witness *worst;
	struct findings findings;

	/* A queue of Linux's shows little with two threads, so it is worth the wait. */
	inquiry->glance = !image->source->tree;
	investigate(&findings, inquiry);
	worst = is_too_small(&findings) ? NULL : worst_witness(&findings, inquiry->code);
	if (worst && image->source->numbered) {
		add_caveat(*json,
			   xasprintf(MAY_BE_FOR_TWO, image->threads, image->threads, worst->title));
	} else if (worst || (!is_too_small(&findings) && has_fault(&findings, inquiry))) {
		json_decref(*json);
		*json = findings_as_json(&findings, inquiry);
		*status = status_of(&findings, inquiry->code);
	} else {
		put_further(*json, &findings, inquiry);
	}
	findings_free(&findings);
}

/*
 * Some faults need more rounds than many threads can be given. But the code may be meant for no
 * fewer, so a fault with those only leaves the check undecided.
 */
static void look_with_fewer(struct inquiry *inquiry, json_t *json, enum status *status)
{
	int threads = inquiry->code->image->threads;
	const struct witness *worst;
	struct findings findings;

	investigate(&findings, inquiry);
	worst = worst_witness(&findings, inquiry->code);
	if (worst || has_fault(&findings, inquiry)) {
		add_caveat(json, xasprintf(MAY_BE_FOR_MORE, threads, threads,
					   worst ? worst->title : "a claim is not met"));
		*status = STATUS_CANNOT;
	} else {
		put_further(json, &findings, inquiry);
	}
	findings_free(&findings);
}

enum status check_algorithm(struct check_options *options, json_t **json)
{
	u64 start_ns = monotonic_ns();
	struct image image;
	const struct kind *kind = load_for_check(&image, options);
	struct inquiry inquiry = { code_create(&image, kind, options->config.threads), options };
	u64 begin_ns = monotonic_ns();
	struct findings findings;
	enum status status;
	int threads = 0;

	inquiry.deadline_ns = start_ns + options->time_ms * NSEC_PER_MSEC;
	investigate(&findings, &inquiry);
	*json = findings_as_json(&findings, &inquiry);
	status = status_of(&findings, inquiry.code);
	if (findings.outgrown)
		threads = fewer_threads(&image);
	else if (has_what_is_required(&findings))
		threads = more_threads(&image, options);
	if (status != STATUS_FAULT && !findings.error && threads) {
		code_destroy(inquiry.code);
		inquiry.code = code_create(&image, kind, threads);
		if (findings.outgrown)
			look_with_fewer(&inquiry, *json, &status);
		else
			look_with_more(&inquiry, json, &status);
	}
	put(*json, "warnings", warnings_as_json(&image));
	put(*json, "elapsed_ns", json_integer(monotonic_ns() - begin_ns));
	findings_free(&findings);
	code_destroy(inquiry.code);
	return status;
}
