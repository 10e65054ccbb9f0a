// SPDX-License-Identifier: GPL-2.0
/* locklab show: what an algorithm is, claims and costs, and its source. */
#include <linux/kernel.h>
#include <linux/string.h>

#include "base/decode.h"
#include "base/properties.h"
#include "check/costs.h"
#include "cli/describe.h"
#include "cli/layout.h"
#include "harness/catalogue.h"
#include "results/text.h"
#include "source/compile.h"
#include "source/llvm.h"

#define field(...) print_field(12, __VA_ARGS__)

static void print_claims(const json_t *claims)
{
	struct buffer list;

	buffer_open(&list);
	for (int i = 0; i < PROPERTIES; i++)
		if (json_is_true(json_object_get(claims, properties[i].key)))
			fprintf(list.file, "%s%s", ftell(list.file) ? "; " : "",
				properties[i].promise);
	field("claims", "%s", *buffer_close(&list) ? list.text : "nothing");
	free(list.text);
}

static void print_bounds(json_t *bounds)
{
	const char *threads;
	struct buffer list;
	json_t *bound;

	buffer_open(&list);
	json_object_foreach(bounds, threads, bound)
		fprintf(list.file, ftell(list.file) ? ", %lld with %s" : "%lld with %s threads",
			json_integer_value(bound), threads);
	if (*buffer_close(&list))
		field("", "overtakes at most %s", list.text);
	free(list.text);
}

static void print_traits(const struct locklab_algorithm *algorithm)
{
	const struct locklab_traits *traits = algorithm->traits;
	const char *helpers = locklab_helpers(algorithm, 2) > 1 ? ", and a helper for each group" :
								  ", and a helper";
	char *threads = threads_in_words(algorithm), *promise = promise_in_words(algorithm);

	if (traits->summary)
		print_hanging(printf("%s: ", algorithm->name), traits->summary);
	else
		puts(algorithm->name);
	field("kind", "%s%s", locklab_kind_names[algorithm->kind],
	      traits->module_only ? ", in the module only" : "");
	field("threads", "%s%s%s", threads, traits->helper ? helpers : "",
	      traits->one_cpu ? ", all on one CPU" : "");
	if (traits->origin)
		field("origin", "%s", traits->origin);
	if (traits->flaw)
		field("flaw", "%s, on purpose%s", promise + strlen("flaw: "),
		      traits->flaw_is_elusive ? "; only the checker shows it" : "");
	free(promise);
	free(threads);
}

static void print_counts(const char *who, const json_t *counts)
{
	if (counts)
		field("", "%s: reads %lld, writes %lld, read-modify-writes %lld, fences %lld", who,
		      json_integer_value(json_object_get(counts, "reads")),
		      json_integer_value(json_object_get(counts, "writes")),
		      json_integer_value(json_object_get(counts, "rmws")),
		      json_integer_value(json_object_get(counts, "fences")));
}

static void print_costs(const json_t *costs, bool has_readers)
{
	if (!json_is_object(costs))
		return;
	field("costs", "of one %s without contention, set up for %lld threads",
	      has_readers ? "write" : "operation",
	      json_integer_value(json_object_get(costs, "threads")));
	print_counts("thread", json_object_get(costs, "thread"));
	print_counts("helper", json_object_get(costs, "helper"));
}

static void print_page(const struct locklab_algorithm *algorithm, const json_t *json)
{
	print_traits(algorithm);
	print_claims(json_object_get(json, "claims"));
	print_bounds(json_object_get(json_object_get(json, "claims"), "max_overtakes"));
	print_costs(json_object_get(json, "costs"),
		    kind_has_readers(locklab_kind_names[algorithm->kind]));
	field("source", "%s", json_string_value(json_object_get(json, "source")));
	printf("\n%s", json_string_value(json_object_get(json, "code")));
}

static bool parse_options(int argc, char **argv, struct locklab_config *config,
			  struct source_options *given)
{
	static const struct option options[] = {
		{ "threads", required_argument, NULL, 't' },
		{ "set", required_argument, NULL, 's' },
		{ "json", no_argument, NULL, 'j' },
		SOURCE_OPTIONS,
	};
	bool json = false;
	int option;

	while ((option = next_option(argc, argv, options)) != -1) {
		if (option == 't')
			set_parameter(config, "threads", optarg);
		else if (option == 's')
			set_assignment(config, optarg);
		else if (!take_source_option(given, option))
			json = true;
	}
	return json;
}

static int show_main(int argc, char **argv)
{
	struct locklab_config config = LOCKLAB_DEFAULT_CONFIG;
	struct source_options given = {};
	bool as_json = parse_options(argc, argv, &config, &given);
	struct locklab_error error;
	struct compiled compiled;
	struct subject subject;
	json_t *json, *costs = NULL;
	char *code;

	find_only_subject(&subject, argc, argv, &given);
	tell_notes(subject.source);
	compiled.algorithm = subject.builtin;
	if (!subject.builtin)
		load_source(&compiled, subject.source, false);
	if (config.threads && locklab_check_threads(compiled.algorithm, config.threads, &error))
		fail(STATUS_USAGE, "%s", error.text);
	code = read_text_file(subject.source->root ?: subject.source->path);
	if (!code)
		fail(STATUS_CANNOT, "%s: %m", subject.path);

	config.threads = config.threads ?: locklab_default_threads(compiled.algorithm, 1);
	if (!has_llvm())
		notice("the costs are left out, since it takes LLVM to count them");
	else if (!compiled.algorithm->traits->module_only)
		costs = count_costs(subject.source, &config);
	json = descriptor_json(compiled.algorithm, subject.source->path);
	json_object_set_new(json, "costs", costs ?: json_null());
	json_object_set_new(json, "code", json_text(code));
	if (as_json)
		print_json(json);
	else
		print_page(compiled.algorithm, json);
	json_decref(json);
	free(code);
	return STATUS_OK;
}

const struct command show_command = {
	.name = "show",
	.summary = "show an algorithm's claims, costs and source",
	.help = "Usage: locklab show NAME|FILE|linux:NAME [OPTION...]\n"
		"\n"
		"Show an algorithm's summary, origin, claims and source, and count the shared\n"
		"accesses and barriers of one operation that meets no contention.\n"
		"\n"
		"Options:\n"
		"  --threads N         count the costs for this many threads\n"
		"  --set PARAM=VALUE   likewise for groups=M or lock=NAME\n"
		"  --json              print it all as JSON\n"
		"\n" SOURCE_OPTIONS_HELP,
	.main = show_main,
};
