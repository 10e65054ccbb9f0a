// SPDX-License-Identifier: GPL-2.0
/* One check, and its result as JSON. */
#include <stdlib.h>

#include <linux/minmax.h>
#include <linux/time64.h>

#include "base/interrupt.h"
#include "check/check.h"
#include "check/choices.h"
#include "check/trace/trace.h"
#include "harness/catalogue.h"
#include "source/cross.h"

#define FAILS_WITH "With %d threads it fails, %s. See --threads %d: %s"

static json_t *claims_as_json(const struct terms *terms, const struct image *image)
{
	json_t *json = json_object();

	for (int property = 0; property < PROPERTIES; property++)
		if (is_claimable(property, image->algorithm->kind))
			put(json, properties[property].key,
			    json_boolean(terms->claimed & BIT(property)));
	put(json, "max_overtakes",
	    terms->expected & BIT(OVERTAKES) ? json_integer(terms->most_overtakes) : json_null());
	return json;
}

static json_t *overtakes_as_json(const struct findings *findings, u32 most, bool grows)
{
	if (judge_overtakes(findings, most, grows) == UNKNOWN)
		return json_string(verdict_name(UNKNOWN));
	return most == UNBOUNDED ? json_string("unbounded") : json_integer(most);
}

static void put_overtakes(json_t *json, const struct findings *findings)
{
	const struct overtaking *readers = &findings->side[READERS];
	const struct overtaking *writers = &findings->side[WRITERS];

	put(json, "max_overtakes",
	    overtakes_as_json(findings, findings->overtakes, findings->overtakes_grow));
	if (findings->overtakes != UNBOUNDED)
		put(json, "overtakes_seen", json_integer(findings->overtakes));
	if ((findings->terms.applies | findings->terms.left_out) & BIT(READERS_STARVATION_FREE))
		put(json, "overtakes_of",
		    json_pack("{so,so}", "readers",
			      overtakes_as_json(findings, readers->most, readers->grows), "writers",
			      overtakes_as_json(findings, writers->most, writers->grows)));
}

/* None of this needs the image to be laid out for those threads still. */
static void put_judgement(json_t *json, const struct findings *findings,
			  const struct inquiry *inquiry)
{
	json_t *verdicts = json_object(), *faults = json_array();
	const struct judgement j = judge(findings);
	char *advice = advice_on(findings);

	for (int property = 0; property < PROPERTIES; property++) {
		if (property != OVERTAKES && findings->terms.applies & BIT(property))
			put(verdicts, properties[property].key,
			    json_string(verdict_name(j.verdict[property])));
		if (j.verdict[property] == FAILS && findings->terms.expected & BIT(property))
			json_array_append_new(faults, json_string(properties[property].key));
	}
	put(json, "status", json_integer(j.status));
	put(json, "fault", json_boolean(j.fault != NO_FAULT));
	put(json, "faults", faults);
	put(json, "error", findings->error ? any_text(findings->error->title) : json_null());
	put(json, "properties", verdicts);
	put(json, "progress_fault",
	    j.verdict[PROGRESS] == FAILS ?
		    json_string(locklab_flaw_names[findings->progress_fault]) :
		    json_null());
	if (findings->terms.applies & BIT(OVERTAKES))
		put_overtakes(json, findings);
	put(json, "decided", grounds_as_json(findings, inquiry));
	put(json, "complete", json_boolean(j.complete));
	put(json, "bounds", bounds_as_json(findings, inquiry));
	put(json, "advice", advice ? any_text(advice) : json_null());
	free(advice);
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
	const struct sightings *seen = &findings->states.sightings;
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

static json_t *traces_as_json(const struct findings *findings, const struct inquiry *inquiry,
			      const struct amendments *repair)
{
	json_t *traces = json_array();

	if (!findings->witness[SAFETY])
		json_array_append_new(traces,
				      trace_as_json(findings->error, inquiry, "error", repair));
	for (int property = 0; property < PROPERTIES; property++)
		if (findings->terms.applies & BIT(property))
			json_array_append_new(traces,
					      trace_as_json(witness_for(findings, property),
							    inquiry, properties[property].key,
							    repair));
	if (findings->witness[SAFETY])
		json_array_append_new(traces,
				      trace_as_json(findings->error, inquiry, "error", repair));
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
				 threads_proper(image));
	struct amendments repair;

	put(json, "arch", json_string(arch_names[arch_of(image->source)]));
	put_judgement(json, findings, inquiry);
	put_left_out(json, findings);
	put(json, "caveats", caveats_as_json(findings, inquiry));
	if (!image->source->program) {
		put(json, "claims", claims_as_json(&findings->terms, image));
		put_sightings(json, findings, inquiry->code);
	}
	put(json, "states", json_integer(findings->states.count));
	put(json, "states_in_all", json_integer(findings->all_states));
	if (findings->executions.wanted)
		put(json, "executions", json_integer(findings->executions.count));
	put(json, "memory_bytes", json_integer(findings->states.memory));
	if (inquiry->options->litmus)
		put(json, "litmus", litmus_as_json(findings, inquiry->code));
	put(json, "repair", repair_as_json(findings, inquiry, &repair) ?: json_null());
	put(json, "traces", traces_as_json(findings, inquiry, &repair));
	return json;
}

static void add_caveat(json_t *json, const struct findings *further, const char *but)
{
	const struct witness *worst = judge(further).worst;
	int threads = further->terms.threads;
	char *text = xasprintf(FAILS_WITH, threads, but, threads,
			       worst ? worst->title : "a claim is not met");

	json_array_append_new(json_object_get(json, "caveats"), any_text(text));
	free(text);
}

static void put_further(json_t *json, const struct findings *further, const struct inquiry *inquiry)
{
	char *reach = further->error ? xasprintf("until %s%s", further->error->title,
						 inquiry->code->image->source->adapter ?
							 "" :
							 ", or set only_threads") :
				       describe_reach(further, inquiry);

	put(json, "further",
	    json_pack("{si,so,so}", "threads", further->terms.threads, "decided", any_text(reach),
		      "bounds", bounds_as_json(further, inquiry)));
	free(reach);
}

/* If it shows a fault, the result becomes that of the further look. */
static void add_further_look(json_t **json, struct findings *findings, struct inquiry *inquiry)
{
	const char *fewer = findings->terms.threads == 2 ? "two" : "fewer";
	struct findings further;
	enum bearing bearing = look_further(findings, &further, inquiry);

	if (bearing == IS_A_FAULT) {
		json_decref(*json);
		*json = findings_as_json(&further, inquiry);
		swap(*findings, further);
	} else if (bearing == MAY_BE_MEANT) {
		add_caveat(*json, &further,
			   further.terms.threads > findings->terms.threads ?
				   label_of("but it may be meant for %s", fewer).text :
				   "and later rounds with more may too");
	} else if (bearing == FOR_FEWER_THREADS && judge(&further).fault != NO_FAULT) {
		add_caveat(*json, &further,
			   label_of("but it can only be meant for %s", fewer).text);
	} else {
		put_further(*json, &further, inquiry);
		add_left_out_notes(json_object_get(*json, "caveats"), &further, findings);
	}
	put_judgement(*json, findings, inquiry);
	findings_free(&further);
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

	if (options->catches_interrupt)
		catch_interrupt();
	inquiry.deadline_ns = start_ns + options->time_ms * NSEC_PER_MSEC;
	investigate(&findings, &inquiry);
	*json = findings_as_json(&findings, &inquiry);
	if (further_threads(&findings, &inquiry))
		add_further_look(json, &findings, &inquiry);
	if (judge(&findings).as_trial == FAILS &&
	    options->may_be_misread(options->subject, *json)) {
		findings.may_be_misread = true;
		put_judgement(*json, &findings, &inquiry);
		put(*json, "repair", json_null());
	}
	put(*json, "warnings", warnings_as_json(&image));
	put(*json, "unreached", unreached_as_json(&image));
	put(*json, "elapsed_ns", json_integer(monotonic_ns() - begin_ns));
	status = judge(&findings).status;
	findings_free(&findings);
	code_destroy(inquiry.code);
	return status;
}
