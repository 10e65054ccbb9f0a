// SPDX-License-Identifier: GPL-2.0
/* locklab fences: which barriers and ordered accesses an algorithm needs. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <linux/kernel.h>

#include "base/label.h"
#include "cli/answer.h"
#include "cli/check_litmus.h"
#include "cli/check_result.h"
#include "cli/check_trace.h"
#include "cli/layout.h"
#include "cli/readings.h"
#include "results/text.h"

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

static void write_place(FILE *out, const json_t *fences, const json_t *fence)
{
	const char *primitive = text_at(fence, "primitive"), *variable = text_at(fence, "variable");
	const char *instruction = text_at(fence, "instruction");

	fprintf(out, "%s:%lld  %s", text_at(fence, "file"), number_at(fence, "line"), primitive);
	/* An instruction is no call. */
	if (!strcmp(primitive, instruction))
		fprintf(out, *variable ? " [%s]" : "%s", variable);
	else if (!strchr(primitive, ' '))
		fprintf(out, "(%s)", variable);
	if (*instruction && strcmp(primitive, instruction))
		fprintf(out, " (%s)", instruction);
	if (has_others_in_helper(fences, fence))
		fprintf(out, ", its %s", text_at(fence, "inside"));
}

/* In the source's words, and in the machine's if those are others. */
static struct label form_of(const json_t *trial)
{
	const char *to = text_at(trial, "to"), *instruction = text_at(trial, "instruction");

	if (!*instruction || !strcmp(to, instruction))
		return label_of("%s", to);
	return label_of("%s (%s)", to, instruction);
}

static void write_weakest(FILE *out, const json_t *fence)
{
	const json_t *trial = NULL;
	size_t i;

	json_array_foreach(json_object_get(fence, "trials"), i, trial) {
		if (!strcmp(text_at(trial, "to"), text_at(fence, "could_be")))
			break;
	}
	if (!strcmp(text_at(trial, "to"), "nothing"))
		fprintf(out, ": could go");
	else
		fprintf(out, ": could be %s", form_of(trial).text);
	if (json_is_true(json_object_get(trial, "same_instruction")))
		fprintf(out, ", but that is the same code on this machine");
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

static char *describe_trial(const json_t *trial)
{
	const json_t *bounds = json_object_get(trial, "bounds");
	char *within, *text;

	if (has_text(trial, "result", "fails"))
		return xasprintf("fails: %s", text_at(json_object_get(trial, "trace"), "title"));
	if (*text_at(bounds, "stopped_by"))
		return xasprintf("unknown: cut short by %s", text_at(bounds, "stopped_by"));
	if (!has_text(trial, "result", "holds"))
		return xasprintf("unknown with %lld threads", number_at(bounds, "threads"));
	within = describe_bounds(bounds, false);
	text = xasprintf("holds with %s", within);
	free(within);
	return text;
}

static void print_verdict(const json_t *fences, const json_t *fence)
{
	const json_t *trial;
	struct buffer line;
	size_t i;

	buffer_open(&line);
	write_place(line.file, fences, fence);
	if (*text_at(fence, "could_be"))
		write_weakest(line.file, fence);
	else
		fprintf(line.file, ": %s", text_at(fence, "verdict"));
	putchar('\n');
	print_paragraph(2, INK_STRONG, "%s", buffer_close(&line));
	free(line.text);
	json_array_foreach(json_object_get(fence, "trials"), i, trial) {
		char *text = describe_trial(trial);

		print_hanging(printf("      %-*s ", width_of_forms(fence), form_of(trial).text),
			      text);
		free(text);
	}
}

static void print_answer(const json_t *result)
{
	const json_t *fences = json_object_get(result, "fences"), *fence;
	size_t i, weaker = 0, unknown = 0, all = json_array_size(fences);
	char *terms = describe_terms(result);
	struct label answer;

	json_array_foreach(fences, i, fence) {
		weaker += has_text(fence, "verdict", "weaker");
		unknown += has_text(fence, "verdict", "unknown");
	}
	if (!json_array_size(json_object_get(result, "threads")))
		answer = label_of("UNDECIDED");
	else if (!all)
		answer = label_of("No ordering has a weaker form");
	else if (!weaker && !unknown)
		answer = label_of(all > 1 ? "All %zu orderings are needed" :
					    "Its one ordering is needed",
				  all);
	else
		answer = label_of("%zu of %zu ordering%s could be weaker", weaker, all,
				  plural(all));
	if (unknown)
		label_append(&answer, ", and %zu %s undecided", unknown,
			     unknown > 1 ? "are" : "is");
	print_paragraph(0, INK_STRONG, "%s: %s", answer.text, terms);
	free(terms);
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

	print_answer(result);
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
		struct buffer heading;

		if (!wants_trace(request, json_object_get(trial, "trace"), true))
			continue;
		buffer_open(&heading);
		fputs("Trace for ", heading.file);
		write_place(heading.file, fences, fence);
		fprintf(heading.file, " as %s", form_of(trial).text);
		print_trace(buffer_close(&heading), json_object_get(trial, "trace"),
			    request->unfold);
		free(heading.text);
	}
}

static void print_fault(const struct check_request *request, const json_t *result)
{
	char *terms = describe_terms(result);

	print_paragraph(0, INK_BAD, "FAILS: %s", terms);
	puts("it is at fault as it is, so no ordering was weakened");
	if (json_is_object(json_object_get(result, "trace")))
		print_trace("Trace", json_object_get(result, "trace"), request->unfold);
	print_repair(result);
	free(terms);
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
	narrow_page(RESULT_COLUMNS);
	if (request.json)
		answer_with(result);
	else if (json_is_true(json_object_get(result, "fault")))
		print_fault(&request, result);
	else
		print_fences(&request, result);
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
