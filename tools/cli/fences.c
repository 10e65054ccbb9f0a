// SPDX-License-Identifier: GPL-2.0
/* locklab fences: which barriers and ordered accesses an algorithm needs. */
#include <stdio.h>
#include <string.h>

#include <linux/kernel.h>

#include "cli/check.h"

static const char warning[] =
	"\nWarning: Linux lets a store pass an earlier load, and the checker cannot show that.\n"
	"Before you weaken anything, see that it keeps no such pair in order. Each was\n"
	"weakened alone, so weaken one at a time and check again.\n";

static void print_place(const json_t *fence)
{
	printf("%s:%lld  %s(%s)", text_at(fence, "file"), number_at(fence, "line"),
	       text_at(fence, "primitive"), text_at(fence, "variable"));
}

/* The trial that comes closest to the ordering as it is tells the most. */
static const json_t *last_trial(const json_t *fence, const char *outcome)
{
	const json_t *trial, *found = NULL;
	size_t i;

	json_array_foreach(json_object_get(fence, "trials"), i, trial) {
		if (!strcmp(text_at(trial, "result"), outcome))
			found = trial;
	}
	return found;
}

static void print_verdict(const json_t *fence)
{
	const json_t *trial;
	size_t i;

	printf("\n  ");
	print_place(fence);
	if (!strcmp(text_at(fence, "could_be"), "nothing"))
		puts(": could go");
	else if (*text_at(fence, "could_be"))
		printf(": could be %s\n", text_at(fence, "could_be"));
	else
		printf(": %s\n", text_at(fence, "verdict"));
	json_array_foreach(json_object_get(fence, "trials"), i, trial) {
		const json_t *bounds = json_object_get(trial, "bounds");

		printf("      %-10s ", text_at(trial, "to"));
		if (!strcmp(text_at(trial, "result"), "fails")) {
			printf("fails: %s", text_at(json_object_get(trial, "trace"), "title"));
		} else if (*text_at(bounds, "stopped_by")) {
			printf("unknown: cut short by %s", text_at(bounds, "stopped_by"));
		} else {
			printf("holds with ");
			print_bounds(bounds, false);
		}
		putchar('\n');
	}
}

static void print_fences(const struct check_request *request, const json_t *result)
{
	const json_t *fences = json_object_get(result, "fences"), *fence;
	bool caution = false;
	size_t i;

	printf("%s under %s: each ordering weakened in turn\n", text_at(result, "algorithm"),
	       text_at(result, "model"));
	if (!json_array_size(fences) && json_array_size(json_object_get(result, "threads")))
		puts("\n  It has no barrier and no ordered access.");
	json_array_foreach(fences, i, fence) {
		print_verdict(fence);
		caution |= json_is_true(json_object_get(fence, "may_order_load_store"));
	}
	if (caution)
		fputs(warning, stdout);
	json_array_foreach(fences, i, fence) {
		const json_t *trial = last_trial(fence, "fails");

		if (!wants_trace(request, json_object_get(trial, "trace"), true))
			continue;
		printf("\nTrace for ");
		print_place(fence);
		printf(" as %s: ", text_at(trial, "to"));
		print_trace(json_object_get(trial, "trace"));
	}
}

static int fences_main(int argc, char **argv)
{
	struct check_request request;
	enum status status;
	json_t *result;

	parse_check_request(&request, argc, argv);
	status = weigh_fences(&request.options, &result);
	if (request.json) {
		print_json(result);
	} else if (json_is_true(json_object_get(result, "fault"))) {
		printf("%s is at fault as it is, under %s; mend that first\n\nTrace: ",
		       text_at(result, "algorithm"), text_at(result, "model"));
		print_trace(json_object_get(result, "trace"));
	} else {
		print_fences(&request, result);
	}
	json_decref(result);
	return status;
}

const struct command fences_command = {
	.name = "fences",
	.summary = "weaken each barrier in turn, and say which are needed",
	.help = "usage: locklab fences NAME|FILE.c [OPTION...]\n"
		"\n"
		"Weaken each barrier and ordered access in turn, and check safety, progress and\n"
		"the claims again. Without --threads, what two threads can do without is tried\n"
		"with three as well. The limits are for each check.\n"
		"\n" CHECK_OPTIONS_HELP "\n"
		"Exit status: 0 all were weighed; 1 the algorithm is at fault as it is; 2 bad\n"
		"usage or input; 3 undecided.\n",
	.main = fences_main,
};
