// SPDX-License-Identifier: GPL-2.0
/* A run's result, for people. */
#include <linux/kernel.h>
#include <linux/string.h>

#include "cli/describe.h"
#include "cli/layout.h"
#include "results/text.h"

#define field(...) print_field(21, __VA_ARGS__)
#define ROWS_SHOWN 16
#define FAULTS_SHOWN 3
#define MORE "and %zu more; --json has them all"

static const char *text_of(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key)) ?: "";
}

static double number_of(const json_t *object, const char *key)
{
	return json_number_value(json_object_get(object, key));
}

/* With commas between the thousands. */
static struct figure grouped(const json_t *count)
{
	struct figure digits = as_count(json_integer_value(count)), figure = {};
	int length = strlen(digits.text);
	char *end = figure.text;

	for (int i = 0; i < length; i++) {
		if (i && (length - i) % 3 == 0)
			*end++ = ',';
		*end++ = digits.text[i];
	}
	return figure;
}

static struct figure count_of(const json_t *object, const char *key)
{
	return grouped(json_object_get(object, key));
}

static struct figure time_of(const json_t *object, const char *key)
{
	return as_time(number_of(object, key));
}

static void print_origin(const json_t *result)
{
	const json_t *parameters = json_object_get(result, "parameters");
	const json_t *machine = json_object_get(result, "machine");

	field("run", "%s, %s thread%s, %s, seed %.0f", text_of(parameters, "mode"),
	      count_of(result, "threads").text, plural(number_of(result, "threads")),
	      time_of(result, "elapsed_ns").text, number_of(parameters, "seed"));
	if (number_of(parameters, "locks") > 1)
		field("locks", "%.0f, of which each operation takes %.0f",
		      number_of(parameters, "locks"), number_of(parameters, "nested"));
	if (json_object_get(result, "handlers"))
		field("interrupts", "%s, at up to %s Hz; the handlers made %s operations",
		      text_of(parameters, "interrupts"), count_of(parameters, "interrupt_hz").text,
		      count_of(result, "interrupt_operations").text);
	if (json_object_get(result, "transfers")) {
		field("engine",
		      "sim, %.0f node%s; a hit takes %.0f ps, a transfer %s, between nodes %s",
		      number_of(parameters, "nodes") ?: 1,
		      plural(number_of(parameters, "nodes") ?: 1), number_of(parameters, "hit_ps"),
		      time_of(parameters, "transfer_ns").text,
		      time_of(parameters, "remote_ns").text);
		field("", "the machine is simulated: these timings are no hardware's");
		return;
	}
	field("engine", "%s, Linux %s, %.0f x %s", text_of(machine, "engine"),
	      text_of(machine, "kernel"), number_of(machine, "cpus"),
	      text_of(machine, "cpu_model"));
	if (json_is_true(json_object_get(machine, "emulated")))
		field("", "the CPUs are emulated: these timings are not the hardware's");
}

static void print_times(const char *label, const json_t *times)
{
	if (!number_of(times, "samples"))
		return;
	field(label, "mean %s, p50 %s, p99 %s, p99.9 %s, max %s%s", time_of(times, "mean").text,
	      time_of(times, "p50").text, time_of(times, "p99").text, time_of(times, "p999").text,
	      time_of(times, "max").text,
	      json_is_true(json_object_get(times, "sampled")) ? " (sampled)" : "");
}

static void print_counters(json_t *counters)
{
	const char *key, *joint = "";
	struct buffer line;
	json_t *value;

	buffer_open(&line);
	json_object_foreach(counters, key, value) {
		if (!json_is_number(value))
			continue;
		fprintf(line.file, "%s%.2f %s", joint, json_number_value(value), key);
		joint = ", ";
	}
	fputs(*joint ? " an operation" : "none", line.file);
	if (*text_of(counters, "note"))
		fprintf(line.file, "%s %s", *joint ? "; for the rest," : ":",
			text_of(counters, "note"));
	field("counters", "%s", buffer_close(&line));
	free(line.text);
}

static void print_statistics(const json_t *result)
{
	const json_t *fairness = json_object_get(result, "fairness");
	double operations = number_of(result, "operations");

	field("operations", "%s (%s a second)", count_of(result, "operations").text,
	      count_of(result, "operations_per_second").text);
	if (!operations)
		return;
	field("contended", "%s (%.1f%%), with %s spins", count_of(result, "contended").text,
	      100 * number_of(result, "contended") / operations, count_of(result, "spins").text);
	print_times("wait", json_object_get(result, "wait_ns"));
	print_times("held", json_object_get(result, "held_ns"));
	if (json_is_true(json_object_get(json_object_get(result, "wait_ns"), "inflated")))
		field("",
		      "timing lengthens times as short as these; of them, trust the mean wait alone");
	if (!json_object_get(result, "transfers"))
		print_counters(json_object_get(result, "counters"));
	field("fairness", "Jain's index %.3f, shares from %.1f%% to %.1f%%",
	      number_of(fairness, "jain"), 100 * number_of(fairness, "min_share"),
	      100 * number_of(fairness, "max_share"));
}

static void write_value(FILE *out, json_t *value)
{
	const char *key, *joint = "";
	json_t *member;

	if (json_is_string(value)) {
		fputs(json_string_value(value), out);
	} else if (json_is_integer(value)) {
		fputs(grouped(value).text, out);
	} else if (json_is_object(value)) {
		json_object_foreach(value, key, member) {
			fprintf(out, json_is_object(member) ? "%s%s (" : "%s%s ", joint, key);
			write_value(out, member);
			fputs(json_is_object(member) ? ")" : "", out);
			joint = ", ";
		}
	} else {
		json_dumpf(value, out, JSON_ENCODE_ANY | JSON_REAL_PRECISION(4));
	}
}

static void print_value(const char *label, const char *prefix, json_t *value)
{
	struct buffer buffer;

	buffer_open(&buffer);
	write_value(buffer.file, value);
	field(label, "%s%s", prefix, buffer_close(&buffer));
	free(buffer.text);
}

static void print_array(const char *label, const json_t *array)
{
	size_t count = json_array_size(array);
	char prefix[24];

	for (size_t i = 0; i < min_t(size_t, count, ROWS_SHOWN); i++) {
		snprintf(prefix, sizeof(prefix), "%zu: ", i);
		print_value(i ? "" : label, prefix, json_array_get(array, i));
	}
	if (count > ROWS_SHOWN)
		field("", MORE, count - ROWS_SHOWN);
}

/* A kind's own statistics lie between these two keys, so a new kind needs nothing here. */
static void print_kind(json_t *result)
{
	bool between = false;
	const char *key;
	json_t *value;

	json_object_foreach(result, key, value) {
		if (!strcmp(key, "parameters"))
			return;
		if (between && json_is_array(value))
			print_array(key, value);
		else if (between)
			print_value(key, "", value);
		between |= !strcmp(key, "counters");
	}
}

static void print_transfers(const json_t *result)
{
	const json_t *variable, *name;
	struct buffer neighbours;
	size_t i, j;

	if (!json_is_number(json_object_get(result, "transfers_per_operation")))
		return;
	field("transfers",
	      "%.2f an operation, %.2f between nodes; besides, data %.2f, harness %.2f",
	      number_of(result, "transfers_per_operation"),
	      number_of(result, "remote_transfers_per_operation"),
	      number_of(result, "data_transfers_per_operation"),
	      number_of(result, "harness_transfers_per_operation"));
	json_array_foreach(json_object_get(result, "transfers"), i, variable) {
		buffer_open(&neighbours);
		json_array_foreach(json_object_get(variable, "shares_line_with"), j, name)
			fprintf(neighbours.file, "%s%s", j ? ", " : ", on one line with ",
				json_string_value(name));
		field("", "%.2f %s%s", number_of(variable, "transfers_per_operation"),
		      text_of(variable, "variable"), buffer_close(&neighbours));
		free(neighbours.text);
	}
}

static void print_faults(const json_t *result)
{
	const json_t *stalled = json_object_get(result, "stalled");
	const json_t *faults = json_object_get(result, "faults");

	field("violations", "%s", count_of(result, "violations").text);
	for (size_t i = 0; i < min_t(size_t, json_array_size(faults), FAULTS_SHOWN); i++)
		field("", "%s", text_of(json_array_get(faults, i), "text"));
	field("lost updates", "%s", count_of(result, "lost_updates").text);
	for (size_t i = 0; i < min_t(size_t, json_array_size(stalled), ROWS_SHOWN); i++) {
		const json_t *thread = json_array_get(stalled, i);

		field(i ? "" : "stalled", "%s %.0f (CPU %.0f) waits in %s",
		      json_is_true(json_object_get(thread, "handler")) ? "handler" : "thread",
		      number_of(thread, "thread"), number_of(thread, "cpu"),
		      text_of(thread, "where"));
	}
}

static void print_threads(const json_t *threads)
{
	size_t count = json_array_size(threads);

	printf("\n  %6s %4s %15s %15s %15s %5s %4s\n", "thread", "cpu", "operations", "contended",
	       "spins", "core", "node");
	for (size_t i = 0; i < min_t(size_t, count, ROWS_SHOWN); i++) {
		const json_t *thread = json_array_get(threads, i);

		printf("  %6zu %4.0f %15s %15s %15s %5.0f %4.0f\n", i, number_of(thread, "cpu"),
		       count_of(thread, "operations").text, count_of(thread, "contended").text,
		       count_of(thread, "spins").text, number_of(thread, "core"),
		       number_of(thread, "node"));
	}
	if (count > ROWS_SHOWN)
		printf("  " MORE "\n", count - ROWS_SHOWN);
}

void print_result(json_t *result)
{
	const char *reason = text_of(result, "reason"), *note = text_of(result, "note");

	printf("%s: %s\n", text_of(result, "algorithm"), text_of(result, "verdict"));
	if (json_is_true(json_object_get(result, "disturbed")))
		field("disturbed",
		      "other work kept a thread off its CPU for %.0f%% of the run: the timings are spoilt",
		      100 * number_of(result, "off_cpu_share"));
	if (*reason)
		field("reason", "%s", reason);
	if (*note)
		field("note", "%s", note);
	print_origin(result);
	print_statistics(result);
	print_transfers(result);
	print_kind(result);
	print_faults(result);
	print_threads(json_object_get(result, "per_thread"));
}
