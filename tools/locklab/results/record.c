// SPDX-License-Identifier: GPL-2.0
/* From one JSON record to a run, a check or a failure. Unknown members are ignored. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "harness/catalogue.h"
#include "harness/config.h"
#include "harness/report.h"
#include "results/fields.h"
#include "results/text.h"

const char *const verdict_names[] = { "pass", "aborted", "stall", "violation" };
const char *const finding_names[] = { "unknown", "holds", "fails" };

const struct extra extras[] = {
	{ "wait_ns", "p999", "wait_p999_ns", "p99.9", true, true },
	{ "wait_ns", "mean", "wait_mean_ns", "mean", true, true },
	{ "held_ns", "mean", "held_mean_ns", "held mean", true, true },
	{ "held_ns", "p50", "held_p50_ns", "p50", true },
	{ "held_ns", "p99", "held_p99_ns", "p99", true },
	{ "held_ns", "p999", "held_p999_ns", "p99.9", true },
	{ "held_ns", "max", "held_max_ns", "max", true },
	{ "counters", "cycles", "cycles_per_operation", "cycles", false, true },
	{ "counters", "instructions", "instructions_per_operation", "instructions", false, true },
	{ "counters", "cache_misses", "cache_misses_per_operation", "cache misses", false, true },
	{ "counters", "task_clock_ns", "task_clock_ns_per_operation", "task clock", true, true },
};

static const struct locklab_config defaults = LOCKLAB_DEFAULT_CONFIG;

bool is_setting(const char *name)
{
	static const char *const others[] = { "algorithm", "threads", "mode", "duration_ms",
					      "seed" };

	for (size_t i = 0; i < ARRAY_SIZE(others); i++)
		if (!strcmp(name, others[i]))
			return false;
	return true;
}

static bool is_default(const char *name, const char *value)
{
	char text[LOCKLAB_VALUE_SIZE] = "0";

	for (int i = 0; i < LOCKLAB_ALL_PARAMETERS; i++)
		if (!strcmp(name, locklab_parameters[i].name))
			locklab_config_get(&defaults, &locklab_parameters[i], text);
	return !*value || !strcmp(value, text);
}

static int by_name(const void *a, const void *b)
{
	return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* "groups=4 hold_ns=100", in order of name. A parameter from a later locklab counts too. */
static const char *read_settings(struct fields *fields, json_t *parameters, const char *except)
{
	const char **names = xcalloc(json_object_size(parameters) + 1, sizeof(*names));
	const char *name, *settings;
	struct buffer text;
	size_t count = 0;
	json_t *value;

	json_object_foreach(parameters, name, value)
		if (is_setting(name) && strcmp(name, except))
			names[count++] = name;
	qsort(names, count, sizeof(*names), by_name);
	buffer_open(&text);
	for (size_t i = 0; i < count; i++) {
		char *word = scalar_text(json_object_get(parameters, names[i]));

		if (!is_default(names[i], word))
			fprintf(text.file, "%s%s=%s", ftell(text.file) ? " " : "", names[i], word);
		free(word);
	}
	settings = keep_text(fields, buffer_close(&text));
	free(text.text);
	free(names);
	return settings;
}

static const struct source *find_source(struct results *results, const struct source *wanted)
{
	/* Equal strings have one address. */
	char *key = xasprintf("%p %p %p %p %llu %d", wanted->label, wanted->engine, wanted->kernel,
			      wanted->cpu_model, wanted->cpus, wanted->emulated);
	struct source *source =
		(void *)(uintptr_t)json_integer_value(json_object_get(results->source_keys, key));

	if (!source) {
		source = xcalloc(1, sizeof(*source));
		*source = *wanted;
		source->index = results->source_count++;
		source->next = results->sources;
		results->sources = source;
		json_object_set_new(results->source_keys, key, json_integer((uintptr_t)source));
	}
	free(key);
	return source;
}

static void read_histogram(struct fields *fields, const json_t *histogram, struct run *run)
{
	run->bucket_count = json_array_size(histogram);
	run->buckets = xcalloc(run->bucket_count + 1, sizeof(*run->buckets));
	for (size_t i = 0; i < run->bucket_count; i++) {
		double from, to = 0, samples = 0;

		if (json_unpack(json_array_get(histogram, i), "[FFF]", &from, &to, &samples) ||
		    to < 0 || to > 0x1p63 || samples < 0 || samples > 0x1p63) {
			field_refuse(fields, "histogram", "an array of [from_ns, to_ns, samples]");
			return;
		}
		run->buckets[i] = (struct bucket){ to, samples };
	}
}

/* -1 if it is not there. */
static double read_figure(struct fields *fields, const json_t *result, const char *key)
{
	const json_t *value = json_object_get(result, key);

	if (!value || json_is_null(value))
		return -1;
	if (!json_is_number(value) || json_number_value(value) < 0 ||
	    json_number_value(value) > 0x1p63)
		field_refuse(fields, key, "a number that is not negative");
	return json_number_value(value);
}

/* Times without a sample are zeroes that mean nothing. */
static double read_extra(struct fields *fields, const json_t *result, const struct extra *extra)
{
	const json_t *object = field_object(fields, result, extra->object, OPTIONAL);

	return read_figure(fields, object, "samples") ? read_figure(fields, object, extra->key) :
							-1;
}

/* @about is the record, or a bare result. */
static struct origin read_origin(struct fields *fields, const json_t *about, const char *name)
{
	const char *file = field_text(fields, about, "file", OPTIONAL);
	bool is_nameless = name == file;

	while (!strncmp(file, "./", 2))
		file += 2;
	file = keep_text(fields, file);
	return (struct origin){ is_nameless ? file : name, file,
				field_text(fields, about, "fingerprint", OPTIONAL) };
}

/* Version 0.1.0 did not save it. */
static const char *read_family(struct fields *fields, const json_t *result, const char *algorithm)
{
	const struct locklab_algorithm *builtin;
	struct locklab_guess guess = {};

	if (json_object_get(result, "family"))
		return field_text(fields, result, "family", OPTIONAL);
	builtin = locklab_find_builtin(algorithm, &guess);
	return keep_text(fields, builtin ? locklab_family_names[builtin->traits->family] : "");
}

static void read_measures(struct fields *fields, const json_t *result, struct run *run)
{
	json_t *fairness = field_object(fields, result, "fairness", REQUIRED);
	json_t *waits = field_object(fields, result, "wait_ns", REQUIRED);

	run->operations = field_count(fields, result, "operations", REQUIRED);
	run->elapsed_ns = field_count(fields, result, "elapsed_ns", REQUIRED);
	run->contended = field_count(fields, result, "contended", REQUIRED);
	run->violations = field_count(fields, result, "violations", REQUIRED);
	run->lost_updates = field_count(fields, result, "lost_updates", REQUIRED);
	run->disturbed = field_flag(fields, result, "disturbed", OPTIONAL);
	run->off_cpu_share = json_object_get(result, "off_cpu_share") ?
				     field_fraction(fields, result, "off_cpu_share") :
				     -1;
	run->jain = field_fraction(fields, fairness, "jain");
	run->min_share = field_fraction(fields, fairness, "min_share");
	run->p50_ns = field_count(fields, waits, "p50", REQUIRED);
	run->p99_ns = field_count(fields, waits, "p99", REQUIRED);
	run->max_ns = field_count(fields, waits, "max", REQUIRED);
	run->sampled = "";
	if (json_is_boolean(json_object_get(waits, "sampled")))
		run->sampled = field_flag(fields, waits, "sampled", OPTIONAL) ? "true" : "false";
	for (int i = 0; i < EXTRAS; i++)
		run->extra[i] = read_extra(fields, result, &extras[i]);
	run->transfers = read_figure(fields, result, "transfers_per_operation");
	run->remote_transfers = read_figure(fields, result, "remote_transfers_per_operation");
	read_histogram(fields, field_array(fields, result, "histogram"), run);
}

static void add_run(struct results *results, struct fields *fields, const json_t *result,
		    const json_t *about)
{
	const char *label = field_text(fields, about, "label", OPTIONAL);
	struct run run = { .index = results->run_count };
	struct source source = { .label = label };
	json_t *parameters, *machine;

	run.algorithm = field_text(fields, result, "algorithm", REQUIRED);
	run.origin = read_origin(fields, about, run.algorithm);
	run.kind = field_text(fields, result, "kind", REQUIRED);
	run.family = read_family(fields, result, run.algorithm);
	if (!strcmp(field_text(fields, result, "verdict", REQUIRED), "none"))
		field_refuse(fields, "verdict", "final, and this run had not ended");
	run.verdict = field_choice(fields, result, "verdict", verdict_names, VERDICTS);
	run.lucky = strstr(field_text(fields, result, "note", OPTIONAL), LOCKLAB_LUCKY_PASS);
	run.threads = field_count(fields, result, "threads", REQUIRED);
	if (!run.threads)
		field_refuse(fields, "threads", "at least 1");
	read_measures(fields, result, &run);

	parameters = field_object(fields, result, "parameters", REQUIRED);
	run.mode = field_text(fields, parameters, "mode", REQUIRED);
	run.hold_ns = field_count(fields, parameters, "hold_ns", OPTIONAL);
	run.think_ns = field_count(fields, parameters, "think_ns", OPTIONAL);
	run.seed = field_count(fields, parameters, "seed", OPTIONAL);
	run.settings = read_settings(fields, parameters, "");
	run.read_percent = json_object_get(parameters, "read_percent") ?
				   field_count(fields, parameters, "read_percent", OPTIONAL) :
				   defaults.read_percent;
	run.other_settings = read_settings(fields, parameters, "read_percent");

	machine = field_object(fields, result, "machine", REQUIRED);
	source.engine = field_text(fields, machine, "engine", REQUIRED);
	source.kernel = field_text(fields, machine, "kernel", REQUIRED);
	source.cpu_model = field_text(fields, machine, "cpu_model", REQUIRED);
	source.cpus = field_count(fields, machine, "cpus", REQUIRED);
	source.emulated = field_flag(fields, machine, "emulated", REQUIRED);
	source.simulated = !strcmp(source.engine, "sim");
	if (fields->err) {
		free(run.buckets);
		return;
	}
	run.source = find_source(results, &source);
	array_append(results->runs, results->run_count, run);
}

static bool is_listed(const json_t *result, const char *list, enum property property)
{
	const json_t *key;
	size_t i;

	json_array_foreach(json_object_get(result, list), i, key) {
		if (!strcmp(json_string_value(key) ?: "", properties[property].key))
			return true;
	}
	return false;
}

static bool is_left_out(const json_t *result, enum property property)
{
	return is_listed(result, "left_out", property);
}

static bool leaves_doubt(const json_t *verdicts, const json_t *result)
{
	const json_t *claims = json_object_get(result, "claims");

	if (is_left_out(result, SAFETY) || is_left_out(result, PROGRESS))
		return true;
	/* Results of earlier releases lack it. */
	if (json_is_integer(json_object_get(result, "status")))
		return json_integer_value(json_object_get(result, "status")) == STATUS_CANNOT;
	for (int i = 0; i < PROPERTIES; i++) {
		const char *finding =
			json_string_value(json_object_get(verdicts, properties[i].key));

		if (finding && strcmp(finding, finding_names[FINDING_HOLDS]) &&
		    (i <= PROGRESS || json_is_true(json_object_get(claims, properties[i].key))))
			return true;
	}
	return false;
}

static void add_check(struct results *results, struct fields *fields, const json_t *result,
		      const json_t *about)
{
	json_t *parameters = field_object(fields, about, "parameters", OPTIONAL);
	const char *label = field_text(fields, about, "label", OPTIONAL);
	json_t *verdicts = field_object(fields, result, "properties", REQUIRED);
	char *overtakes = scalar_text(json_object_get(result, "max_overtakes"));
	struct check check = { .label = label, .index = results->check_count };
	bool lacks_fairness;

	check.algorithm = field_text(fields, result, "algorithm", REQUIRED);
	check.origin = read_origin(fields, about, check.algorithm);
	check.kind = field_text(fields, result, "kind", REQUIRED);
	check.model = field_text(fields, result, "model", REQUIRED);
	check.settings = read_settings(fields, json_object_get(result, "parameters") ?: parameters,
				       "");
	check.threads = field_count(fields, result, "threads", REQUIRED);
	check.fault = field_flag(fields, result, "fault", REQUIRED);
	lacks_fairness = !strcmp(check.kind ?: "", PROGRAM_KIND) ||
			 json_object_get(json_object_get(result, "bounds"), "interrupts");
	for (int i = 0; i < COMMON_PROPERTIES; i++)
		check.finding[i] = (i > PROGRESS && lacks_fairness) || is_left_out(result, i) ?
					   FINDING_UNKNOWN :
					   field_choice(fields, verdicts, properties[i].key,
							finding_names, FINDINGS);
	for (int i = COMMON_PROPERTIES; i < PROPERTIES; i++)
		if (json_is_string(json_object_get(verdicts, properties[i].key)))
			check.finding[i] = field_choice(fields, verdicts, properties[i].key,
							finding_names, FINDINGS);
	for (int i = 0; i < PROPERTIES; i++) {
		check.faults |= is_listed(result, "faults", i) << i;
		check.left_out |= is_left_out(result, i) << i;
	}
	check.error = json_is_string(json_object_get(result, "error"));
	check.undecided = !check.fault && (check.error || leaves_doubt(verdicts, result));
	check.progress_fault = field_text(fields, result, "progress_fault", OPTIONAL);
	check.max_overtakes = keep_text(fields, overtakes);
	free(overtakes);
	check.states = field_count(fields, result, "states", OPTIONAL);
	check.traces = field_array(fields, result, "traces");
	if (fields->err)
		return;
	json_incref(check.traces);
	check.repair = json_incref(json_object_get(result, "repair"));
	array_append(results->checks, results->check_count, check);
}

static void add_failure(struct results *results, struct fields *fields, const json_t *record)
{
	json_t *parameters = field_object(fields, record, "parameters", OPTIONAL);
	struct failure failure = { .label = field_text(fields, record, "label", OPTIONAL) };

	failure.algorithm = field_text(fields, record, "algorithm", REQUIRED);
	failure.threads = field_count(fields, parameters, "threads", OPTIONAL);
	failure.origin = read_origin(fields, record, failure.algorithm);
	failure.mode = field_text(fields, parameters, "mode", OPTIONAL);
	failure.mode = *failure.mode ? failure.mode : "torture";
	failure.model = field_text(fields, parameters, "model", OPTIONAL);
	failure.settings = read_settings(fields, parameters, "model");
	failure.message = field_text(fields, record, "message", REQUIRED);
	if (!fields->err)
		array_append(results->failures, results->failure_count, failure);
}

static void check_version(struct fields *fields, const json_t *object, const char *key, u64 known)
{
	u64 version = field_count(fields, object, key, REQUIRED);

	if (!version)
		field_refuse(fields, key, "at least 1");
	if (!fields->err && version > known)
		fields->err = locklab_refuse(fields->error, -EINVAL,
					     "%s %llu is newer than this locklab; upgrade it", key,
					     version);
}

static void add_record(struct results *results, struct fields *fields, const json_t *record)
{
	const char *type;
	json_t *result;

	check_version(fields, record, "version", RESULTS_VERSION);
	type = field_text(fields, record, "type", REQUIRED);
	if (fields->err)
		return;
	if (locklab_same_name(type, "error")) {
		add_failure(results, fields, record);
		return;
	}
	if (!locklab_same_name(type, "run") && !locklab_same_name(type, "check")) {
		results->unknown_count++;
		results->unknown_type = type;
		return;
	}
	result = field_object(fields, record, "result", REQUIRED);
	check_version(fields, result, "schema", RESULTS_SCHEMA);
	if (locklab_same_name(type, "run"))
		add_run(results, fields, result, record);
	else
		add_check(results, fields, result, record);
}

int results_add(struct results *results, const json_t *value, struct locklab_error *error)
{
	const char *format = json_string_value(json_object_get(value, "format"));
	struct fields fields = { .error = error };

	results->texts = results->texts ?: json_object();
	results->source_keys = results->source_keys ?: json_object();
	fields.texts = results->texts;
	if (format && !strcmp(format, RESULTS_FORMAT)) {
		add_record(results, &fields, value);
		return fields.err;
	}
	if (!json_object_get(value, "schema"))
		goto foreign;
	check_version(&fields, value, "schema", RESULTS_SCHEMA);
	if (json_object_get(value, "verdict"))
		add_run(results, &fields, value, value);
	else if (json_object_get(value, "properties"))
		add_check(results, &fields, value, value);
	else if (!fields.err)
		goto foreign;
	return fields.err;

foreign:
	return locklab_refuse(error, -EINVAL,
			      "this JSON is not from locklab's sweep, run or check");
}

void results_free(struct results *results)
{
	for (size_t i = 0; i < results->run_count; i++)
		free(results->runs[i].buckets);
	for (size_t i = 0; i < results->check_count; i++) {
		json_decref(results->checks[i].traces);
		json_decref(results->checks[i].repair);
	}
	while (results->sources) {
		struct source *source = results->sources;

		results->sources = source->next;
		free(source);
	}
	free(results->runs);
	free(results->checks);
	free(results->failures);
	json_decref(results->texts);
	json_decref(results->source_keys);
	*results = (struct results){};
}
