// SPDX-License-Identifier: GPL-2.0
/* locklab compare: what changed between two sets of results. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/cli.h"
#include "results/comparison.h"
#include "results/table.h"
#include "results/text.h"

#define DEFAULT_THRESHOLD 0.05

#define warn(warnings, ...) json_array_append_new(warnings, json_sprintf(__VA_ARGS__))

static void read_side(struct results *results, const char *path)
{
	const char *file;

	results_read(results, path);
	file = file_of_many_versions(results);
	if (file)
		fail(STATUS_USAGE,
		     "%s holds several versions of %s, and compare takes one a file; select one by its fingerprint",
		     path, file);
	if (results->source_count > 1)
		fail(STATUS_USAGE,
		     "%s holds runs from %zu machines or labels, and compare takes one a file; 'locklab report' shows several",
		     path, results->source_count);
	if (results->failure_count)
		notice("warning: %s: %zu of its runs or checks could not be made", path,
		       results->failure_count);
}

static void warn_if_different(json_t *warnings, const char *what, const char *old, const char *new)
{
	if (strcmp(old, new))
		warn(warnings, "the %s differ: %s, then %s", what, old, new);
}

static json_t *list_warnings(const struct source *old, const struct source *new,
			     const struct comparison *comparison)
{
	json_t *warnings = json_array();
	size_t disturbed = 0;

	if (old && new) {
		const char *emulated = !new->emulated ? "the old" :
				       !old->emulated ? "the new" :
							"all";

		warn_if_different(warnings, "engines", old->engine, new->engine);
		warn_if_different(warnings, "machines", old->cpu_model, new->cpu_model);
		warn_if_different(warnings, "numbers of CPUs", as_count(old->cpus).text,
				  as_count(new->cpus).text);
		warn_if_different(warnings, "kernels", old->kernel, new->kernel);
		if (old->emulated || new->emulated)
			warn(warnings, "%s timings are %s, and say little about hardware", emulated,
			     unreal_word(new->emulated ? new : old));
	}
	for (size_t i = 0; i < comparison->run_count; i++)
		if (comparison->runs[i].new)
			disturbed += comparison->runs[i].old->disturbed +
				     comparison->runs[i].new->disturbed;
	if (disturbed)
		warn(warnings, "disturbed by other work, and not used as timings: %zu run%s",
		     disturbed, plural(disturbed));
	if (comparison->with_change[CHANGE_MISSING] || comparison->only_new)
		warn(warnings, "without a counterpart, and left out: %zu old, %zu new",
		     comparison->with_change[CHANGE_MISSING], comparison->only_new);
	return warnings;
}

static const char *describe_lack(size_t failures)
{
	return failures ? "error" : "missing";
}

static const char *describe_side(const struct check *check, size_t failures)
{
	if (!check || (!check->fault && (check->error || failures)))
		return describe_lack(check || failures);
	return describe_check(check);
}

static const char *describe_new_check(const struct check_change *pair)
{
	return describe_side(pair->new, pair->failures);
}

static void add_side(struct table *table, const struct point *point, size_t failures)
{
	if (!point || (failures && point->verdict < VERDICT_STALL))
		table_add_words(table, describe_lack(failures));
	else if (!point->timed || point->verdict >= VERDICT_STALL)
		table_add_words(table, verdict_names[point->verdict]);
	else
		table_add_words(table, point->spoilt ? "disturbed" : as_rate(point->rate).text);
}

static void add_run_row(struct table *table, const struct run_change *pair)
{
	const struct run *run = pair->old->runs;

	table_add(table, TONE_PLAIN, "%s%s%s%s", run->algorithm, *run->settings ? " " : "",
		  run->settings, strcmp(run->mode, "bench") ? " (torture)" : "");
	table_add(table, TONE_PLAIN, "%llu", run->threads);
	add_side(table, pair->old, 0);
	add_side(table, pair->new, pair->failures);
	if (!pair->speed.value) {
		table_add_words(table, "-|-|-");
	} else {
		table_add(table, TONE_PLAIN, "%.3f", pair->speed.value);
		if (isinf(pair->speed.high))
			table_add_words(table, "-");
		else
			table_add(table, TONE_PLAIN, "%.2f to %.2f", pair->speed.low,
				  pair->speed.high);
		table_add(table, TONE_PLAIN, "%.2f, %.2f", pair->old->jain, pair->new->jain);
	}
	table_add_words(table, change_names[pair->change]);
}

static void print_tables(const struct comparison *comparison)
{
	struct table runs = { .alignment = "lrrrrrrl" }, checks = { .alignment = "llrlll" };

	if (comparison->run_count) {
		table_add_words(&runs, "algorithm|threads|old ops/s|new ops/s|new/old|interval");
		table_add_words(&runs, "Jain|change");
		for (size_t i = 0; i < comparison->run_count; i++)
			add_run_row(&runs, &comparison->runs[i]);
		table_print(&runs, stdout);
		putchar('\n');
	}
	if (!comparison->check_count)
		return;
	table_add_words(&checks, "algorithm|model|threads|old check|new check|change");
	for (size_t i = 0; i < comparison->check_count; i++) {
		const struct check *old = comparison->checks[i].old;

		table_add(&checks, TONE_PLAIN, "%s%s%s", old->algorithm, *old->settings ? " " : "",
			  old->settings);
		table_add(&checks, TONE_PLAIN, "%s", old->model);
		table_add(&checks, TONE_PLAIN, "%llu", old->threads);
		table_add(&checks, TONE_PLAIN, "%s", describe_side(old, 0));
		table_add(&checks, TONE_PLAIN, "%s", describe_new_check(&comparison->checks[i]));
		table_add_words(&checks, change_names[comparison->checks[i].change]);
	}
	table_print(&checks, stdout);
	putchar('\n');
}

static void print_conclusion(const struct comparison *comparison, enum status status)
{
	const char *separator = ": ";

	fputs(status == STATUS_FAULT ? "regression" :
	      status		     ? "undecided" :
				       "no regression",
	      stdout);
	for (int change = CHANGES - 1; change >= 0; change--) {
		if (!comparison->with_change[change])
			continue;
		printf("%s%zu %s", separator, comparison->with_change[change],
		       change_names[change]);
		separator = ", ";
	}
	putchar('\n');
	if (comparison->with_change[CHANGE_UNCLEAR] || comparison->with_change[CHANGE_UNKNOWN])
		notice("to tell a change from noise, sweep with more --repeats");
}

static json_t *number_or_null(bool known, double value)
{
	return known ? json_real(value) : json_null();
}

static json_t *side_json(const struct point *given, size_t failures)
{
	const struct point *point = given ?: &(const struct point){};

	return json_pack("{s:s, s:I, s:I, s:I, s:o, s:o}", "verdict",
			 given ? verdict_names[point->verdict] : describe_lack(failures), "runs",
			 (json_int_t)point->count, "errors", (json_int_t)failures, "disturbed",
			 (json_int_t)point->disturbed, "operations_per_second",
			 number_or_null(point->timed, point->rate), "jain",
			 number_or_null(point->timed, point->jain));
}

static json_t *run_json(const struct run_change *pair)
{
	bool bounded = pair->speed.value && !isinf(pair->speed.high);
	const struct run *run = pair->old->runs;

	return json_pack("{s:s, s:s, s:s, s:I, s:o, s:o, s:o, s:o, s:o, s:s}", "algorithm",
			 run->algorithm, "mode", run->mode, "settings", run->settings, "threads",
			 (json_int_t)run->threads, "old", side_json(pair->old, pair->old_failures),
			 "new", side_json(pair->new, pair->failures), "ratio",
			 number_or_null(pair->speed.value, pair->speed.value), "low",
			 number_or_null(bounded, pair->speed.low), "high",
			 number_or_null(bounded, pair->speed.high), "change",
			 change_names[pair->change]);
}

static json_t *check_json(const struct check_change *pair)
{
	const struct check *old = pair->old;

	return json_pack("{s:s, s:s, s:s, s:I, s:s, s:s, s:s}", "algorithm", old->algorithm,
			 "model", old->model, "settings", old->settings, "threads",
			 (json_int_t)old->threads, "old", describe_side(old, 0), "new",
			 describe_new_check(pair), "change", change_names[pair->change]);
}

static void print_as_json(const struct comparison *comparison, enum status status, double threshold,
			  json_t *warnings)
{
	json_t *runs = json_array(), *checks = json_array(), *json;

	for (size_t i = 0; i < comparison->run_count; i++)
		json_array_append_new(runs, run_json(&comparison->runs[i]));
	for (size_t i = 0; i < comparison->check_count; i++)
		json_array_append_new(checks, check_json(&comparison->checks[i]));
	json = json_pack("{s:i, s:b, s:f, s:f, s:O, s:o, s:o}", "schema", 1, "regression",
			 status == STATUS_FAULT, "threshold", threshold, "confidence", CONFIDENCE,
			 "warnings", warnings, "runs", runs, "checks", checks);
	print_json(json);
	json_decref(json);
}

static enum status conclude(const struct comparison *comparison)
{
	const size_t *with = comparison->with_change;

	if (with[CHANGE_SLOWER] || with[CHANGE_BROKEN])
		return STATUS_FAULT;
	return with[CHANGE_UNKNOWN] || with[CHANGE_MISSING] ? STATUS_CANNOT : STATUS_OK;
}

static enum status show(struct results *old, struct results *new, double threshold, bool json)
{
	struct comparison comparison = compare_results(old, new, threshold);
	json_t *warnings = list_warnings(old->sources, new->sources, &comparison);
	enum status status = conclude(&comparison);

	if (comparison.run_count + comparison.check_count == comparison.with_change[CHANGE_MISSING])
		fail(STATUS_USAGE,
		     "the two files have nothing in common: algorithm, threads, mode and settings must match");
	for (size_t i = 0; i < json_array_size(warnings); i++)
		notice("warning: %s", json_string_value(json_array_get(warnings, i)));
	if (json) {
		print_as_json(&comparison, status, threshold, warnings);
	} else {
		print_tables(&comparison);
		print_conclusion(&comparison, status);
	}
	json_decref(warnings);
	comparison_free(&comparison);
	return status;
}

static int compare_main(int argc, char **argv)
{
	static const struct option options[] = {
		{ "threshold", required_argument, NULL, 't' },
		{ "json", no_argument, NULL, 'j' },
		{},
	};
	double threshold = DEFAULT_THRESHOLD;
	struct results old = {}, new = {};
	enum status status;
	bool json = false;

	for (int option; (option = next_option(argc, argv, options)) != -1;) {
		if (option == 'j')
			json = true;
		else if (!parse_percent(optarg, &threshold))
			fail(STATUS_USAGE, "--threshold %s: expected from 0 to 1000%%, such as 5%%",
			     optarg);
	}
	if (argc - optind != 2)
		fail(STATUS_USAGE, "compare needs two results files, the old and then the new");
	read_side(&old, argv[optind]);
	read_side(&new, argv[optind + 1]);
	status = show(&old, &new, threshold, json);
	results_free(&old);
	results_free(&new);
	return status;
}

const struct command compare_command = {
	.name = "compare",
	.summary = "tell what got slower or broke between two sets of results",
	.help = "Usage: locklab compare OLD NEW [OPTION...]\n"
		"\n"
		"Give the ratio of the rates of each measurement that both files have, with an\n"
		"interval; all intervals hold together with 95% confidence. The exit status is 1\n"
		"if one is slower beyond the noise and the threshold, or if a run or a check\n"
		"finds a new fault or can no longer be made; and 3 if one has too few runs to\n"
		"tell, or is missing from NEW.\n"
		"\n"
		"Options:\n"
		"  --threshold PERCENT  the extra time that an operation may take; by default 5%\n"
		"  --json               print the comparison as JSON\n",
	.main = compare_main,
};
