// SPDX-License-Identifier: GPL-2.0
/* One check, and its result as JSON. */
#include "check/findings.h"
#include "harness/catalogue.h"

static const char *const verdict_names[] = {
	[UNKNOWN] = "unknown",
	[HOLDS] = "holds",
	[FAILS] = "fails",
};

static void put(json_t *object, const char *key, json_t *value)
{
	json_object_set_new(object, key, value);
}

/* Only the bounds that kept the search from something. */
json_t *bounds_as_json(const struct findings *findings)
{
	const struct sightings *seen = &findings->sightings;
	const struct bounds *used = &findings->bounds;
	json_t *json = json_pack("{si}", "threads", image.threads);

	if (image.algorithm->kind == LOCKLAB_KIND_GROUP)
		put(json, "groups", json_integer(image.setup.groups));
	if (seen->values_cut)
		put(json, "values", json_integer(used->values));
	if (*findings->cut_at.text)
		put(json, "values_of", any_text(findings->cut_at.text));
	if (seen->buffer_full)
		put(json, "buffer", json_integer(used->buffer));
	if (used->model == LOCKLAB_WEAK) {
		put(json, "stale", json_integer(used->stale));
		put(json, "precise", json_boolean(used->precise));
	}
	if (findings->stopped_by)
		put(json, "stopped_by", json_string(findings->stopped_by));
	return json;
}

static json_t *claims_as_json(void)
{
	const struct locklab_traits *traits = image.algorithm->traits;
	json_t *json = json_object();

	for (int property = SAFETY; property <= FCFS; property++)
		put(json, property_keys[property], json_boolean(traits->claims >> property & 1));
	put(json, "max_overtakes",
	    traits->max_overtakes ? json_integer(traits->max_overtakes(image.threads)) :
				    json_null());
	return json;
}

static void put_properties(json_t *json, const struct findings *findings)
{
	json_t *properties = json_object(), *faults = json_array();

	for (int property = 0; property < PROPERTIES; property++) {
		if (property <= FCFS || (property == SHARING && is_expected(SHARING)))
			put(properties, property_keys[property],
			    json_string(verdict_names[findings->verdict[property]]));
		if (findings->verdict[property] == FAILS && is_expected(property))
			json_array_append_new(faults, json_string(property_keys[property]));
	}
	put(json, "fault", json_boolean(json_array_size(faults)));
	put(json, "faults", faults);
	put(json, "error", json_incref(json_object_get(findings->error, "title")) ?: json_null());
	put(json, "properties", properties);
	put(json, "progress_fault",
	    findings->progress_fault ? json_string(locklab_flaw_names[findings->progress_fault]) :
				       json_null());
	if (findings->overtakes == UNBOUNDED)
		put(json, "max_overtakes", json_string("unbounded"));
	else if (findings->stopped_by || findings->overtakes_grow || findings->sightings.truncated)
		put(json, "max_overtakes", json_string("unknown"));
	else
		put(json, "max_overtakes", json_integer(findings->overtakes));
	if (findings->overtakes != UNBOUNDED)
		put(json, "overtakes_seen", json_integer(findings->overtakes));
}

static void put_sightings(json_t *json, const struct findings *findings)
{
	const struct sightings *seen = &findings->sightings;
	json_t *costs;

	if (image.algorithm->kind == LOCKLAB_KIND_GROUP)
		put(json, "max_inside", json_integer(seen->max_inside));
	if (image.algorithm->kind != LOCKLAB_KIND_MESSAGE) {
		put(json, "waits_on", json_incref(findings->waits_on));
		return;
	}
	costs = json_array();
	for (int cost = 0; cost < 64; cost++)
		if (seen->costs >> cost & 1)
			json_array_append_new(costs, json_integer(cost));
	put(json, "fifo", json_boolean(image.config.fifo));
	put(json, "messages_per_entry", costs);
	if (image.algorithm->traits->holds_token)
		put(json, "tokens",
		    json_pack("{si,si}", "min", seen->fewest_tokens, "max", seen->most_tokens));
}

static json_t *traces_as_json(const struct findings *findings)
{
	json_t *traces = json_array();

	if (findings->error)
		json_array_append(traces, findings->error);
	for (int property = 0; property < PROPERTIES; property++)
		if (findings->trace[property])
			json_array_append(traces, findings->trace[property]);
	return traces;
}

enum status check_algorithm(const struct check_options *options, json_t **result)
{
	struct findings findings;
	enum status status;
	u64 begin_ns;
	json_t *json;

	image_load(options->path, &options->config);
	image_prepare(options->config.threads);
	begin_ns = monotonic_ns();
	investigate(&findings, options, false);

	json = json_pack("{si,so,ss,ss,si}", "schema", CHECK_SCHEMA, "algorithm",
			 any_text(image.algorithm->name), "kind",
			 locklab_kind_names[image.algorithm->kind], "model",
			 locklab_model_names[options->model], "threads", image.threads);
	put_properties(json, &findings);
	put(json, "claims", claims_as_json());
	put_sightings(json, &findings);
	put(json, "complete", json_boolean(!findings.stopped_by));
	put(json, "bounds", bounds_as_json(&findings));
	put(json, "states", json_integer(findings.states));
	put(json, "states_in_all", json_integer(findings.all_states));
	put(json, "memory_bytes", json_integer(findings.memory));
	put(json, "elapsed_ns", json_integer(monotonic_ns() - begin_ns));
	put(json, "traces", traces_as_json(&findings));
	*result = json;

	if (first_fault(&findings) >= 0)
		status = STATUS_FAULT;
	else
		status = is_decided(&findings) && !findings.error ? STATUS_OK : STATUS_CANNOT;
	findings_free(&findings);
	return status;
}
