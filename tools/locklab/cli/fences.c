// SPDX-License-Identifier: GPL-2.0
/* locklab fences: which barriers and ordered accesses an algorithm needs. */
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <linux/kernel.h>

#include "base/label.h"
#include "cli/answer.h"
#include "cli/check_litmus.h"
#include "cli/check_options.h"
#include "cli/check_trace.h"
#include "cli/readings.h"

static const char warning[] =
	"\nWarning: each was weakened alone, so weaken one at a time and check again.\n";

static bool agree(const json_t *a, const json_t *b, const char *key)
{
	return json_equal(json_object_get(a, key), json_object_get(b, key));
}

static bool has_others_in_helper(const json_t *fences, const json_t *fence)
{
	const json_t *other;
	size_t i;

	json_array_foreach(fences, i, other) {
		if (agree(fence, other, "file") && agree(fence, other, "line") &&
		    agree(fence, other, "primitive") && !agree(fence, other, "inside"))
			return true;
	}
	return false;
}

static void print_place(const json_t *fences, const json_t *fence)
{
	const char *primitive = text_at(fence, "primitive"), *variable = text_at(fence, "variable");
	const char *instruction = text_at(fence, "instruction");

	printf("%s:%lld  %s", text_at(fence, "file"), number_at(fence, "line"), primitive);
	/* An instruction is no call. */
	if (!strcmp(primitive, instruction))
		printf(*variable ? " [%s]" : "%s", variable);
	else if (!strchr(primitive, ' '))
		printf("(%s)", variable);
	if (*instruction && strcmp(primitive, instruction))
		printf(" (%s)", instruction);
	if (has_others_in_helper(fences, fence))
		printf(", its %s", text_at(fence, "inside"));
}

/* In the source's words, and in the machine's if those are others. */
static struct label form_of(const json_t *trial)
{
	const char *to = text_at(trial, "to"), *instruction = text_at(trial, "instruction");

	if (!*instruction || !strcmp(to, instruction))
		return label_of("%s", to);
	return label_of("%s (%s)", to, instruction);
}

static void print_weakest(const json_t *fence)
{
	const json_t *trial = NULL;
	size_t i;

	json_array_foreach(json_object_get(fence, "trials"), i, trial) {
		if (!strcmp(text_at(trial, "to"), text_at(fence, "could_be")))
			break;
	}
	if (!strcmp(text_at(trial, "to"), "nothing"))
		printf(": could go");
	else
		printf(": could be %s", form_of(trial).text);
	if (json_is_true(json_object_get(trial, "same_instruction")))
		printf(", but that is the same code on this machine");
	putchar('\n');
}

static int width_of_forms(const json_t *fence)
{
	const json_t *trial;
	int width = 10;
	size_t i;

	json_array_foreach(json_object_get(fence, "trials"), i, trial) {
		if (*text_at(trial, "instruction"))
			width = max_t(int, width, strlen(form_of(trial).text));
	}
	return width;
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

static void print_verdict(const json_t *fences, const json_t *fence)
{
	const json_t *trial;
	size_t i;

	printf("\n  ");
	print_place(fences, fence);
	if (*text_at(fence, "could_be"))
		print_weakest(fence);
	else
		printf(": %s\n", text_at(fence, "verdict"));
	json_array_foreach(json_object_get(fence, "trials"), i, trial) {
		const json_t *bounds = json_object_get(trial, "bounds");

		printf("      %-*s ", width_of_forms(fence), form_of(trial).text);
		if (!strcmp(text_at(trial, "result"), "fails")) {
			printf("fails: %s", text_at(json_object_get(trial, "trace"), "title"));
		} else if (*text_at(bounds, "stopped_by")) {
			printf("unknown: cut short by %s", text_at(bounds, "stopped_by"));
		} else if (strcmp(text_at(trial, "result"), "holds")) {
			printf("unknown with %lld threads", number_at(bounds, "threads"));
		} else {
			printf("holds with ");
			print_bounds(bounds, false);
		}
		putchar('\n');
	}
}

static void print_left_out(const json_t *result)
{
	const json_t *keys = json_object_get(result, "left_out"), *key;
	size_t i;

	json_array_foreach(keys, i, key)
		printf(i ? ", %s" : "They may be needed for what --only leaves out: %s",
		       json_string_value(key));
	if (keys)
		puts(".");
}

static void print_fences(const struct check_request *request, const json_t *result)
{
	const json_t *fences = json_object_get(result, "fences"), *fence;
	bool caution = false;
	size_t i;

	printf("%s under %s: each ordering weakened in turn\n", text_at(result, "algorithm"),
	       terms_of(result).text);
	if (!json_array_size(fences) && json_array_size(json_object_get(result, "threads")))
		puts("\n  It has no barrier and no ordered access that has a weaker form.");
	json_array_foreach(fences, i, fence) {
		print_verdict(fences, fence);
		caution |= *text_at(fence, "could_be") != '\0';
	}
	if (caution) {
		fputs(warning, stdout);
		print_left_out(result);
	}
	json_array_foreach(fences, i, fence) {
		const json_t *trial = last_trial(fence, "fails");

		if (!wants_trace(request, json_object_get(trial, "trace"), true))
			continue;
		printf("\nTrace for ");
		print_place(fences, fence);
		printf(" as %s: ", form_of(trial).text);
		print_trace(json_object_get(trial, "trace"));
	}
}

static void save_test(const char *folder, const json_t *holder, char *name)
{
	char *path = xasprintf("%s/%s.litmus", folder, name);

	if (json_object_get(holder, "litmus"))
		save_litmus(json_object_get(holder, "litmus"), path);
	free(path);
	free(name);
}

/* Such as "smp_rmb" or "fence_r_rw". */
static struct label name_of_form(const json_t *trial)
{
	struct label name = {};

	for (const char *c = text_at(trial, "to"); *c && *c != '('; c++)
		if (*c != ',')
			label_append(&name, "%c", *c == ' ' ? '_' : *c);
	return name;
}

/* Two orderings on one line differ in their numbers. */
static void save_tests(const char *folder, const json_t *result)
{
	const json_t *fence, *trial;
	size_t i, j;

	save_test(folder, result, xstrdup(text_at(result, "algorithm")));
	json_array_foreach(json_object_get(result, "fences"), i, fence)
		json_array_foreach(json_object_get(fence, "trials"), j, trial)
			save_test(folder, trial,
				  xasprintf("%s-%zu-line%lld-%s", text_at(result, "algorithm"),
					    i + 1, number_at(fence, "line"),
					    name_of_form(trial).text));
}

static void tell_warnings(const json_t *result)
{
	const json_t *text;
	size_t i;

	json_array_foreach(json_object_get(result, "warnings"), i, text)
		notice("warning: %s", json_string_value(text));
}

static void add_notes(json_t *result, const struct source_file *source)
{
	json_t *notes = json_array();

	for (size_t i = 0; i < source->notes.count; i++)
		json_array_append_new(notes, json_text(source->notes.list[i]));
	json_object_set_new(result, "caveats", notes);
}

static int fences_main(int argc, char **argv)
{
	struct check_request request;
	enum status status;
	json_t *result;

	parse_check_request(&request, argc, argv);
	if (request.litmus && ((mkdir(request.litmus, 0777) && errno != EEXIST) ||
			       close(open(request.litmus, O_DIRECTORY | O_CLOEXEC))))
		fail(STATUS_USAGE, "--litmus %s: expected a folder for the tests", request.litmus);
	tell_notes(request.options.source);
	status = weigh_fences(&request.options, &result);
	json_object_set_new(result, "calls", calls_as_json(request.subject.source));
	add_notes(result, request.subject.source);
	if (!request.json)
		tell_warnings(result);
	if (request.json) {
		answer_with(result);
	} else if (json_is_true(json_object_get(result, "fault"))) {
		printf("%s is at fault as it is, under %s\n\nTrace: ", text_at(result, "algorithm"),
		       terms_of(result).text);
		print_trace(json_object_get(result, "trace"));
		print_repair(result);
	} else {
		print_fences(&request, result);
	}
	fflush(stdout);
	if (request.litmus)
		save_tests(request.litmus, result);
	tell_readings(result);
	json_decref(result);
	return status;
}

const struct command fences_command = {
	.name = "fences",
	.summary = "weaken each barrier in turn, and say which are needed",
	.help = "usage: locklab fences NAME|FILE...|linux:NAME [OPTION...]\n"
		"\n"
		"Weaken each barrier and ordered access in turn, and check safety, progress and\n"
		"the claims again. Without --threads, what two threads can do without is tried\n"
		"with three as well. --time is for each trial, --memory for all.\n"
		"\n" CHECK_OPTIONS_HELP
		"  --litmus DIR       write each fault there as a litmus test for herd7\n"
		"\n" SOURCE_OPTIONS_HELP "\n"
		"Exit status: 0 all were weighed; 1 the algorithm is at fault as it is; 2 bad\n"
		"usage or input; 3 undecided.\n",
	.main = fences_main,
	.always_answers = true,
};
