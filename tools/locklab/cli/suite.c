// SPDX-License-Identifier: GPL-2.0
/* locklab check --suite: its options, and what it tells of the lines. */
#include <stdlib.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "check/judge/judge.h"
#include "cli/answer.h"
#include "cli/layout.h"
#include "cli/sarif.h"
#include "cli/suite.h"
#include "results/text.h"

#define BESIDE_SUITE "--json, --sarif, --time, --memory, --trace and --unfold"

static const char *const status_names[] = { "passed", "failed", "bad", "undecided" };

/* "safety, progress" */
static char *names_of(u32 which)
{
	const char *joint = "";
	struct buffer text;

	buffer_open(&text);
	for (int property = 0; property < PROPERTIES; property++) {
		if (which & BIT(property)) {
			fprintf(text.file, "%s%s", joint, properties[property].key);
			joint = ", ";
		}
	}
	return buffer_close(&text);
}

static char *outcome_of(const struct suite_line *line)
{
	u32 faults = faults_of(result_of(line)), lacking = line->expected & ~faults;
	char *names, *text;

	if (line->status > STATUS_FAULT)
		return xstrdup(line->status == STATUS_USAGE ? "BAD" : "UNDECIDED");
	if (!faults && !lacking)
		return xstrdup("holds");
	names = names_of(lacking ?: faults);
	text = xasprintf("%s: %s",
			 lacking      ? "LACKS" :
			 line->status ? "FAILS" :
					"fails as expected",
			 names);
	free(names);
	return text;
}

static void print_table(const struct suite *suite)
{
	int width = strlen("outcome");
	struct words outcomes = {};

	for (size_t i = 0; i < suite->count; i++) {
		char *text = outcome_of(&suite->lines[i]);

		width = max_t(int, width, strlen(text));
		words_append(&outcomes, text);
		free(text);
	}
	printf("line  %-*s  %8s  check\n", width, "outcome", "time");
	for (size_t i = 0; i < suite->count; i++) {
		const struct suite_line *line = &suite->lines[i];

		print_hanging(printf("%4d  %-*s  %6.2f s  ", line->number, width, outcomes.list[i],
				     number_at(line->outcome, "elapsed_ns") / 1e9),
			      line->text);
	}
	words_free(&outcomes);
}

static const char *why_open(const struct suite_line *line)
{
	const json_t *result = result_of(line);

	return text_at(result, *text_at(result, "error") ? "error" : "advice");
}

/* What a compiler has said comes as it is, and what the check has said gains the line's place. */
static void tell_messages(const struct suite *suite, const struct suite_line *line)
{
	const char *all = text_at(line->outcome, "messages"), *prefix = "locklab: ";
	char *copy = xstrdup(all), *rest = copy, *message;

	fflush(stdout);
	while ((message = strsep(&rest, "\n"))) {
		if (!strncmp(message, prefix, strlen(prefix)))
			notice("%s:%d: %s", suite->path, line->number, message + strlen(prefix));
		else if (*message)
			fprintf(stderr, "%s\n", message);
	}
	if (line->status > STATUS_FAULT && !*all)
		notice("%s:%d: %s", suite->path, line->number, why_open(line));
	free(copy);
}

static const char *why_lacking(const json_t *result, enum property property)
{
	const char *verdict = text_at(json_object_get(result, "properties"),
				      properties[property].key);

	if (!*verdict && json_object_get(result, "left_out"))
		return "--only leaves it out";
	return strcmp(verdict, "fails") ? "none is found" :
					  "its failure is a fault only with --claim";
}

static void tell_lacks(const struct suite *suite, const struct suite_line *line)
{
	u32 lacking = line->expected & ~faults_of(result_of(line));

	for (int property = 0; property < PROPERTIES; property++) {
		const char *key = properties[property].key;

		if (lacking & BIT(property))
			notice("%s:%d: a fault of %s is expected, and %s", suite->path,
			       line->number, key, why_lacking(result_of(line), property));
	}
}

static void explain_line(const struct suite *suite, const struct suite_line *line)
{
	const char *trace = own_option(line, "--trace");

	if (!suite->json)
		putchar('\n');
	if (!suite->json && has_verdicts(result_of(line))) {
		const struct check_request request = {
			.trace = trace ? parse_trace(trace) : suite->trace,
			.unfold = suite->unfold || own_option(line, "--unfold"),
		};
		char *where = xasprintf("%s:%d: ", suite->path, line->number);

		print_check(&request, where, result_of(line));
		free(where);
	}
	tell_messages(suite, line);
	if (line->status == STATUS_FAULT)
		tell_lacks(suite, line);
}

static void print_summary(const struct suite *suite, const size_t *counts)
{
	printf("\n%zu check%s: %zu passed", suite->count, plural(suite->count), *counts);
	for (int status = STATUS_FAULT; status <= STATUS_CANNOT; status++)
		if (counts[status])
			printf(", %zu %s", counts[status], status_names[status]);
	putchar('\n');
}

static json_t *line_as_json(const struct suite_line *line)
{
	json_t *expected = json_array();

	for (int property = 0; property < PROPERTIES; property++)
		if (line->expected & BIT(property))
			json_array_append_new(expected, json_string(properties[property].key));
	return json_pack("{si,ss,so,si,ss,sO,sO,sO}", "line", line->number, "check", line->text,
			 "expect", expected, "status", line->status, "outcome",
			 status_names[line->status], "elapsed_ns",
			 json_object_get(line->outcome, "elapsed_ns"), "messages",
			 json_object_get(line->outcome, "messages"), "result", result_of(line));
}

static void answer_with_suite(const struct suite *suite)
{
	json_t *lines = json_array();
	json_t *json = json_pack("{si,so,so}", "schema", CHECK_SCHEMA, "suite",
				 json_text(suite->path), "lines", lines);

	for (size_t i = 0; i < suite->count; i++)
		json_array_append_new(lines, line_as_json(&suite->lines[i]));
	answer_with(json);
	json_decref(json);
}

static void log_line(const struct suite *suite, const struct suite_line *line)
{
	char *why = xasprintf("%s:%d: %s", suite->path, line->number, why_open(line));
	struct logged_check check = {
		result_of(line), line->status, suite->folder, suite->path, line->number,
		line->expected,	 why
	};

	log_check(&check);
	free(why);
}

static enum status report(const struct suite *suite)
{
	size_t counts[ARRAY_SIZE(status_names)] = {};
	enum status status = STATUS_OK;

	if (suite->json)
		answer_with_suite(suite);
	else
		print_table(suite);
	for (const struct suite_line *line = suite->lines; line < suite->lines + suite->count;
	     line++) {
		status = judge_suite(status, line->status);
		counts[line->status]++;
		log_line(suite, line);
		if (line->status)
			explain_line(suite, line);
	}
	if (!suite->json)
		print_summary(suite, counts);
	fflush(stdout);
	save_sarif(status);
	return status;
}

static void parse_options(struct suite *suite, int argc, char **argv)
{
	static const struct option known[] = {
		{ "suite", required_argument, NULL, 'U' },
		{ "sarif", required_argument, NULL, 'S' },
		{ "time", required_argument, NULL, 't' },
		{ "memory", required_argument, NULL, 'M' },
		{ "trace", required_argument, NULL, 'T' },
		{ "unfold", no_argument, NULL, 'f' },
		{ "json", no_argument, NULL, 'j' },
		{},
	};
	int option;

	other_options_advice = "beside --suite there are only " BESIDE_SUITE;
	while ((option = next_option(argc, argv, known)) != -1) {
		if (option == 'U' && suite->path)
			fail(STATUS_USAGE, "--suite %s: there can be only one suite", optarg);
		else if (option == 'U')
			suite->path = optarg;
		else if (option == 't')
			suite->time_ms = parse_time_ms("--time", optarg);
		else if (option == 'M')
			suite->memory = parse_memory(optarg);
		else if (option == 'T')
			suite->trace = parse_trace(optarg);
		else if (option == 'f')
			suite->unfold = true;
		else if (option == 'j')
			suite->json = true;
	}
	if (optind < argc)
		fail(STATUS_USAGE,
		     "unexpected argument '%s'; with --suite, the file's lines say what to check",
		     argv[optind]);
	if (!suite->path)
		fail(STATUS_USAGE, "an option before --suite lacks its value");
}

int suite_main(int argc, char **argv)
{
	static struct suite suite = { .time_ms = DEFAULT_TIME_MS };

	suite.memory = default_memory();
	parse_options(&suite, argc, argv);
	read_suite(&suite);
	run_suite(&suite);
	return report(&suite);
}
