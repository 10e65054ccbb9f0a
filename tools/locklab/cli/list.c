// SPDX-License-Identifier: GPL-2.0
/* locklab list: the algorithms that are built in. */
#include <linux/kernel.h>
#include <linux/string.h>

#include "cli/describe.h"
#include "cli/layout.h"
#include "harness/catalogue.h"

/* The columns between the name and the summary, and the least room that a summary needs. */
#define MIDDLE_WIDTH 43
#define SUMMARY_WIDTH 36

static void print_as_json(void)
{
	const struct locklab_algorithm *algorithm;
	json_t *array = json_array();

	for (unsigned int i = 0; (algorithm = locklab_builtin(i)); i++)
		json_array_append_new(array, descriptor_json(algorithm, algorithm->source));
	print_json(array);
	json_decref(array);
}

static bool summaries_fit(int name_width)
{
	return name_width + MIDDLE_WIDTH + SUMMARY_WIDTH <= page_width();
}

static void print_row(int width, const char *name, const char *kind, const char *threads,
		      const char *claim, const char *summary)
{
	int column = printf("%-*s  %-8s  %-7s  ", width, name, kind, threads);

	if (summary && summaries_fit(width))
		print_hanging(column + printf("%-20s  ", claim), summary);
	else
		puts(claim);
}

static void print_rows(enum locklab_kind kind, bool flawed, int width)
{
	const struct locklab_algorithm *algorithm;

	for (unsigned int i = 0; (algorithm = locklab_builtin(i)); i++) {
		char *threads, *promise;

		if (algorithm->kind != kind || !!algorithm->traits->flaw != flawed)
			continue;
		threads = threads_in_words(algorithm);
		promise = promise_in_words(algorithm);
		print_row(width, algorithm->name, locklab_kind_names[kind], threads, promise,
			  algorithm->traits->summary);
		free(promise);
		free(threads);
	}
}

/* By kind, the sound before the flawed. */
static void print_table(void)
{
	const struct locklab_algorithm *algorithm;
	int width = 0;

	for (unsigned int i = 0; (algorithm = locklab_builtin(i)); i++)
		width = max_t(int, width, strlen(algorithm->name));
	print_row(width, "NAME", "KIND", "THREADS", "CLAIM", "SUMMARY");
	for (int kind = 0; kind < LOCKLAB_KINDS; kind++) {
		print_rows(kind, false, width);
		print_rows(kind, true, width);
	}
	if (!summaries_fit(width))
		puts("\nFor the summaries, use a wider terminal, a pipe or 'locklab show NAME'.");
}

static int list_main(int argc, char **argv)
{
	static const struct option options[] = { { "json", no_argument, NULL, 'j' }, {} };
	bool json = false;

	while (next_option(argc, argv, options) != -1)
		json = true;
	if (optind < argc)
		fail(STATUS_USAGE,
		     "unexpected argument '%s'; for one algorithm, use 'locklab show'",
		     argv[optind]);
	if (json)
		print_as_json();
	else
		print_table();
	return STATUS_OK;
}

const struct command list_command = {
	.name = "list",
	.summary = "list the algorithms",
	.help = "Usage: locklab list [--json]\n"
		"\n"
		"List the algorithms that are built in, each with its strongest claim or with the\n"
		"flaw that it has on purpose. \"Sound\" means safe and making progress.\n"
		"\n"
		"Options:\n"
		"  --json              print an array of whole descriptors\n",
	.main = list_main,
};
