// SPDX-License-Identifier: GPL-2.0
/* locklab check: explore every interleaving of an algorithm. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/interrupt.h"
#include "results/text.h"
#include "cli/answer.h"
#include "cli/check_litmus.h"
#include "cli/check_options.h"
#include "cli/check_trace.h"
#include "cli/layout.h"
#include "cli/readings.h"
#include "cli/sarif.h"
#include "cli/suite.h"

#define LINES_SHOWN 12

static bool is(const json_t *object, const char *key, const char *text)
{
	return !strcmp(text_at(object, key), text);
}

static bool is_fault(const json_t *result, const char *property)
{
	const json_t *fault;
	size_t i;

	json_array_foreach(json_object_get(result, "faults"), i, fault) {
		if (!strcmp(json_string_value(fault), property))
			return true;
	}
	return false;
}

static void print_property(const json_t *result, enum property which)
{
	const json_t *verdicts = json_object_get(result, "properties");
	const char *property = properties[which].key, *detail = NULL;
	const char *label = properties[which].label;

	if (!json_object_get(verdicts, property))
		return;
	if (which == SHARING && kind_has_readers(text_at(result, "kind")))
		label = "readers share";
	if (STARVATION_OF_SIDES & BIT(which) &&
	    !json_object_get(verdicts, properties[STARVATION_FREE].key))
		label = properties[which].promise;
	if (which == PROGRESS)
		detail = json_string_value(json_object_get(result, "progress_fault"));
	else if (is(verdicts, property, "fails") && !is_fault(result, property))
		detail = "not claimed";
	printf("  %-16s %s", label,
	       is_fault(result, property) ? "FAILS" : text_at(verdicts, property));
	printf(detail ? " (%s)\n" : "\n", detail);
}

static void print_overtakes(const json_t *result)
{
	const json_t *claim = json_object_get(json_object_get(result, "claims"), "max_overtakes");
	const char *side;
	json_t *most;

	printf("  %-16s ", properties[OVERTAKES].label);
	if (is(result, "max_overtakes", "unknown"))
		printf("unknown, at least %lld", number_at(result, "overtakes_seen"));
	else if (is(result, "max_overtakes", "unbounded"))
		printf("unbounded");
	else
		printf("%lld", number_at(result, "max_overtakes"));
	if (is_fault(result, "max_overtakes"))
		printf(" (FAILS: %lld claimed)", json_integer_value(claim));
	putchar('\n');
	json_object_foreach(json_object_get(result, "overtakes_of"), side, most) {
		if (json_is_string(most))
			printf("    of %-11s %s\n", side, json_string_value(most));
		else
			printf("    of %-11s %lld\n", side, json_integer_value(most));
	}
}

static void print_counts(const json_t *result)
{
	const json_t *costs = json_object_get(result, "messages_per_entry"), *cost;
	const json_t *tokens = json_object_get(result, "tokens");
	size_t i;

	if (json_object_get(result, "max_inside"))
		printf("  %-16s %lld\n", "max inside", number_at(result, "max_inside"));
	json_array_foreach(costs, i, cost) {
		printf(i ? "%s %lld" : "  %-16s %lld", i ? " or" : "messages",
		       json_integer_value(cost));
		if (i + 1 == json_array_size(costs))
			puts(" for each entry");
	}
	if (tokens && number_at(tokens, "min") == number_at(tokens, "max"))
		printf("  %-16s always %lld\n", "tokens", number_at(tokens, "min"));
	else if (tokens)
		printf("  %-16s %lld to %lld\n", "tokens", number_at(tokens, "min"),
		       number_at(tokens, "max"));
}

static void print_calls(const json_t *result)
{
	const char *duty, *label = "calls";
	json_t *call;

	json_object_foreach(json_object_get(result, "calls"), duty, call) {
		print_field(19, label, "%s: %s", duty, json_string_value(call));
		label = "";
	}
}

static bool queues(const json_t *result)
{
	return kind_queues(text_at(result, "kind"));
}

/* Properties that were decided in the same way share a line. */
static void print_grounds(const json_t *result)
{
	const json_t *further = json_object_get(result, "further"), *item;
	json_t *by_ground = json_object();
	const char *key, *label = "decided";
	size_t i;

	json_object_foreach(json_object_get(result, "decided"), key, item) {
		const char *ground = json_string_value(item), *before = text_at(by_ground, ground);

		if (queues(result) || !strcmp(key, properties[SAFETY].key) ||
		    !strcmp(key, properties[PROGRESS].key))
			json_object_set_new(by_ground, ground,
					    json_sprintf("%s%s%s", before, *before ? ", " : "",
							 key));
	}
	json_object_foreach(by_ground, key, item) {
		print_field(19, label, "%s: %s", json_string_value(item), key);
		label = "";
	}
	json_decref(by_ground);
	if (further)
		print_field(19,
			    number_at(further, "threads") < number_at(result, "threads") ?
				    "fewer threads" :
				    "more threads",
			    "no fault with %lld %s", number_at(further, "threads"),
			    text_at(further, "decided"));
	json_array_foreach(json_object_get(result, "caveats"), i, item)
		print_field(19, "note", "%s", json_string_value(item));
	json_array_foreach(json_object_get(result, "warnings"), i, item)
		print_field(19, "warning", "%s", json_string_value(item));
}

/* Lines of one function share its name. A search that has ended early has not tried all. */
static void print_unreached(const json_t *result)
{
	const json_t *lines = json_object_get(result, "unreached"), *line, *last = NULL;
	struct buffer text;
	size_t i;

	if (!json_array_size(lines) || number_at(result, "status"))
		return;
	buffer_open(&text);
	json_array_foreach(lines, i, line) {
		if (i == LINES_SHOWN) {
			fprintf(text.file, "; and %zu more, which --json lists",
				json_array_size(lines) - i);
			break;
		}
		if (last && is(line, "file", text_at(last, "file")) &&
		    is(line, "function", text_at(last, "function")))
			fputs(", ", text.file);
		else
			fprintf(text.file, "%s%s() at %s:", last ? "; " : "",
				text_at(line, "function"), text_at(line, "file"));
		fprintf(text.file, "%lld", number_at(line, "line"));
		last = line;
	}
	print_field(19, "never ran", "%s", buffer_close(&text));
	free(text.text);
}

static void print_findings(const json_t *result)
{
	const json_t *within = json_object_get(result, "bounds");
	bool messages = json_object_get(result, "fifo");

	if (messages)
		printf("%s over %s channels\n", text_at(result, "algorithm"),
		       json_is_true(json_object_get(result, "fifo")) ? "FIFO" : "reordering");
	else
		printf("%s under %s\n", text_at(result, "algorithm"), terms_of(result).text);
	print_property(result, SAFETY);
	print_property(result, PROGRESS);
	/* Where all threads must take part, nobody queues. */
	if (queues(result)) {
		print_property(result, STARVATION_FREE);
		print_property(result, READERS_STARVATION_FREE);
		print_property(result, WRITERS_STARVATION_FREE);
		print_property(result, FCFS);
		if (json_object_get(result, "max_overtakes"))
			print_overtakes(result);
	}
	print_property(result, SHARING);
	print_counts(result);
	print_calls(result);
	printf("  %-16s ", "bounds");
	print_bounds(within, messages);
	printf("\n  %-16s %lld in %.2f s", "states", number_at(result, "states"),
	       number_at(result, "elapsed_ns") / 1e9);
	printf(*text_at(within, "stopped_by") ? ", cut short by %s\n" : "\n",
	       text_at(within, "stopped_by"));
	if (json_object_get(result, "executions"))
		printf("  %-16s %lld\n", "executions", number_at(result, "executions"));
	print_grounds(result);
	print_unreached(result);
}

/* The first fault's trace; without a fault, how a thread can starve. */
static void print_traces(const struct check_request *request, const json_t *result)
{
	const char *usual = json_string_value(json_array_get(json_object_get(result, "faults"), 0));
	const json_t *trace;
	size_t i;

	if (json_object_get(result, "readings") && !request->trace)
		return;
	usual = usual ?: *text_at(result, "error") ? "error" : properties[STARVATION_FREE].key;
	json_array_foreach(json_object_get(result, "traces"), i, trace) {
		if (!wants_trace(request, trace, is(trace, "property", usual)))
			continue;
		printf("\nTrace: ");
		print_trace(trace);
	}
}

void print_check(const struct check_request *request, const json_t *result)
{
	print_findings(result);
	print_traces(request, result);
	print_repair(result);
}

u32 faults_of(const json_t *result)
{
	u32 faults = 0;

	for (int property = 0; property < PROPERTIES; property++)
		faults |= is_fault(result, properties[property].key) << property;
	return faults;
}

static int check_main(int argc, char **argv)
{
	const char *sarif = find_option(argc, argv, "--sarif");
	struct check_request request;
	enum status status;
	json_t *result;

	if (sarif)
		promise_sarif(sarif);
	if (find_option(argc, argv, "--suite"))
		return suite_main(argc, argv);
	parse_check_request(&request, argc, argv);
	if (request.litmus)
		check_litmus_path(request.litmus);
	request.options.catches_interrupt = true;
	status = check_algorithm(&request.options, &result);
	json_object_set_new(result, "calls", calls_as_json(request.subject.source));
	add_origin(result, &request.subject);
	if (request.json)
		answer_with(result);
	else
		print_check(&request, result);
	fflush(stdout);
	log_check(&(struct logged_check){ result, status, ".", .why = text_at(result, "advice") });
	if (request.litmus)
		save_litmus(json_object_get(result, "litmus"), request.litmus);
	if (*text_at(result, "advice") &&
	    (*text_at(result, "error") || !json_object_get(result, "readings")))
		notice("%s", text_at(result, "advice"));
	tell_readings(result);
	save_sarif(status);
	json_decref(result);
	if (interrupted()) {
		give_answer(status);
		pass_interrupt_on();
	}
	return status;
}

const struct command check_command = {
	.name = "check",
	.summary = "explore every interleaving, and show the steps to a fault",
	.help = "usage: locklab check NAME|FILE...|linux:NAME [OPTION...]\n"
		"       locklab check --suite FILE [OPTION...]\n"
		"\n"
		"Decide safety, progress, freedom from starvation, FCFS and the most overtakes.\n"
		"Threads loop for ever, may stay in their non-critical section, and are\n"
		"scheduled with weak fairness. A FILE.c is code, and runs with your rights.\n"
		"\n" CHECK_OPTIONS_HELP
		"  --litmus FILE      write the fault as a litmus test for herd7\n"
		"  --sarif FILE       write the faults and their traces as SARIF 2.1.0\n"
		"  --suite FILE       make the checks in FILE, one a line, on all cores. Paths\n"
		"                     there start at its folder. Beside it may stand --json,\n"
		"                     --sarif, --trace, --time (each line) and --memory (all).\n"
		"  --expect PROPERTY,...  in a suite: the line passes only with these faults\n"
		"\n" SOURCE_OPTIONS_HELP "\n"
		"Exit status: 0 no fault; 1 safety, progress or a claim fails; 2 bad usage or\n"
		"input; 3 undecided, or the algorithm crashed, looped or raced. A suite has\n"
		"the first of 1, 2 and 3 that a line has; a line that lacks its fault has 1.\n",
	.main = check_main,
	.always_answers = true,
};
