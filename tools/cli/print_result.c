// SPDX-License-Identifier: GPL-2.0
/* A run's result, for people. */
#include <linux/kernel.h>
#include <linux/string.h>

#include "cli/describe.h"

#define LABEL "  %-14s"
#define ROWS_SHOWN 16
#define FAULTS_SHOWN 3

/* Returned by value, so that a printf() can use several. */
struct figure {
	char text[32];
};

static const char *text_of(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key)) ?: "";
}

static double number_of(const json_t *object, const char *key)
{
	return json_number_value(json_object_get(object, key));
}

/* With commas between the thousands. */
static struct figure count_of(const json_t *object, const char *key)
{
	u64 count = json_integer_value(json_object_get(object, key));
	struct figure figure = {};
	char digits[24], *end = figure.text;
	int length = snprintf(digits, sizeof(digits), "%llu", count);

	for (int i = 0; i < length; i++) {
		if (i && (length - i) % 3 == 0)
			*end++ = ',';
		*end++ = digits[i];
	}
	return figure;
}

static struct figure time_of(const json_t *object, const char *key)
{
	static const char *const units[] = { "ns", "us", "ms", "s" };
	double time = number_of(object, key);
	struct figure figure;
	size_t unit = 0;

	for (; time >= 999.5 && unit < ARRAY_SIZE(units) - 1; unit++)
		time /= 1000;
	snprintf(figure.text, sizeof(figure.text), time < 999.5 ? "%.3g %s" : "%.0f %s", time,
		 units[unit]);
	return figure;
}

static void print_origin(const json_t *result)
{
	const json_t *parameters = json_object_get(result, "parameters");
	const json_t *machine = json_object_get(result, "machine");

	printf(LABEL "%s, %s thread%s, %s, seed %.0f\n", "run", text_of(parameters, "mode"),
	       count_of(result, "threads").text, number_of(result, "threads") == 1 ? "" : "s",
	       time_of(result, "elapsed_ns").text, number_of(parameters, "seed"));
	printf(LABEL "%s, Linux %s, %.0f x %s\n", "engine", text_of(machine, "engine"),
	       text_of(machine, "kernel"), number_of(machine, "cpus"),
	       text_of(machine, "cpu_model"));
	if (json_is_true(json_object_get(machine, "emulated")))
		printf(LABEL "the CPUs are emulated: these timings are not the hardware's\n", "");
}

static void print_statistics(const json_t *result)
{
	const json_t *fairness = json_object_get(result, "fairness");
	const json_t *wait = json_object_get(result, "wait_ns");
	double operations = number_of(result, "operations");

	printf(LABEL "%s (%s a second)\n", "operations", count_of(result, "operations").text,
	       count_of(result, "operations_per_second").text);
	if (!operations)
		return;
	printf(LABEL "%s (%.1f%%), with %s spins\n", "contended",
	       count_of(result, "contended").text,
	       100 * number_of(result, "contended") / operations, count_of(result, "spins").text);
	if (number_of(wait, "samples"))
		printf(LABEL "p50 %s, p99 %s, max %s\n", "wait", time_of(wait, "p50").text,
		       time_of(wait, "p99").text, time_of(wait, "max").text);
	printf(LABEL "Jain's index %.3f, shares from %.1f%% to %.1f%%\n", "fairness",
	       number_of(fairness, "jain"), 100 * number_of(fairness, "min_share"),
	       100 * number_of(fairness, "max_share"));
}

static void print_value(json_t *value)
{
	const char *key, *joint = "";
	json_t *member;

	if (json_is_string(value)) {
		fputs(json_string_value(value), stdout);
	} else if (json_is_object(value)) {
		json_object_foreach(value, key, member) {
			printf(json_is_object(member) ? "%s%s (" : "%s%s ", joint, key);
			print_value(member);
			fputs(json_is_object(member) ? ")" : "", stdout);
			joint = ", ";
		}
	} else {
		json_dumpf(value, stdout, JSON_ENCODE_ANY | JSON_REAL_PRECISION(4));
	}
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
		if (between) {
			printf("  %-13s ", key);
			print_value(value);
			putchar('\n');
		}
		between |= !strcmp(key, "wait_ns");
	}
}

static void print_faults(const json_t *result)
{
	const json_t *stalled = json_object_get(result, "stalled");
	const json_t *faults = json_object_get(result, "faults");

	printf(LABEL "%s\n", "violations", count_of(result, "violations").text);
	for (size_t i = 0; i < min_t(size_t, json_array_size(faults), FAULTS_SHOWN); i++)
		printf(LABEL "%s\n", "", text_of(json_array_get(faults, i), "text"));
	printf(LABEL "%s\n", "lost updates", count_of(result, "lost_updates").text);
	for (size_t i = 0; i < min_t(size_t, json_array_size(stalled), ROWS_SHOWN); i++) {
		const json_t *thread = json_array_get(stalled, i);

		printf(LABEL "thread %.0f (CPU %.0f) waits in %s\n", i ? "" : "stalled",
		       number_of(thread, "thread"), number_of(thread, "cpu"),
		       text_of(thread, "where"));
	}
}

static void print_threads(const json_t *threads)
{
	size_t count = json_array_size(threads);

	printf("\n  %6s %4s %15s %15s %15s\n", "thread", "cpu", "operations", "contended", "spins");
	for (size_t i = 0; i < min_t(size_t, count, ROWS_SHOWN); i++) {
		const json_t *thread = json_array_get(threads, i);

		printf("  %6zu %4.0f %15s %15s %15s\n", i, number_of(thread, "cpu"),
		       count_of(thread, "operations").text, count_of(thread, "contended").text,
		       count_of(thread, "spins").text);
	}
	if (count > ROWS_SHOWN)
		printf("  and %zu more; --json has them all\n", count - ROWS_SHOWN);
}

void print_result(json_t *result)
{
	const char *reason = text_of(result, "reason"), *note = text_of(result, "note");

	printf("%s: %s%s%s%s\n", text_of(result, "algorithm"), text_of(result, "verdict"),
	       *reason ? " (" : "", reason, *reason ? ")" : "");
	if (*note)
		printf(LABEL "%s\n", "note", note);
	print_origin(result);
	print_statistics(result);
	print_kind(result);
	print_faults(result);
	print_threads(json_object_get(result, "per_thread"));
}
