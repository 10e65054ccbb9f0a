// SPDX-License-Identifier: GPL-2.0
/* locklab report: saved results as a page, a plot, a table, CSV or KTAP. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/cli.h"
#include "results/formats.h"
#include "results/output.h"
#include "results/text.h"

#define DEFAULT_PAGE "report.html"

struct request {
	/* -1 until it is chosen. */
	int format;
	const char *output;
	const char *title;
	bool force;
};

static void read_options(struct request *request, int argc, char **argv)
{
	static const struct option options[] = {
		{ "format", required_argument, NULL, 'f' },
		{ "output", required_argument, NULL, 'o' },
		{ "title", required_argument, NULL, 't' },
		{ "force", no_argument, NULL, 'F' },
		{},
	};

	for (int option; (option = next_option(argc, argv, options)) != -1;) {
		if (option == 'f')
			request->format = parse_choice("--format", optarg, format_names, FORMATS);
		else if (option == 'o')
			request->output = optarg;
		else if (option == 't')
			request->title = optarg;
		else
			request->force = true;
	}
}

static enum format format_of(const char *path)
{
	const char *dot = path ? strrchr(path, '.') : NULL;

	for (int format = 0; dot && format < FORMATS; format++)
		if (!strcasecmp(dot + 1, format == FORMAT_TABLE ? "txt" : format_names[format]))
			return format;
	return FORMAT_HTML;
}

static bool same_file(const char *first, const char *second)
{
	struct stat a, b;

	return !stat(first, &a) && !stat(second, &b) && S_ISREG(a.st_mode) &&
	       a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

/* The file is touched only once its new content is whole. */
static void save(const struct request *request, struct results *results)
{
	bool to_file = request->output && strcmp(request->output, "-");
	struct buffer content;
	FILE *file = stdout;

	if (to_file)
		check_output(request->output, request->force);
	buffer_open(&content);
	write_report(content.file, request->format, results, request->title);
	buffer_close(&content);
	if (to_file)
		file = create_output(request->output, request->force, content.text, content.size);
	else
		fwrite(content.text, 1, content.size, file);
	close_output(file, to_file ? request->output : "standard output");
	if (to_file)
		notice("wrote %s", request->output);
	free(content.text);
}

static int report_main(int argc, char **argv)
{
	struct request request = { .format = -1 };
	struct results results = {};

	read_options(&request, argc, argv);
	if (optind == argc)
		fail(STATUS_USAGE, "report needs a results file; 'locklab sweep' makes one");
	if (request.format < 0)
		request.format = format_of(request.output);
	if (!request.output && request.format == FORMAT_HTML && isatty(STDOUT_FILENO))
		request.output = DEFAULT_PAGE;
	for (int i = optind; i < argc; i++) {
		if (request.output && same_file(argv[i], request.output))
			fail(STATUS_USAGE, "--output %s: that is one of the results files",
			     request.output);
		results_read(&results, argv[i]);
	}
	save(&request, &results);
	results_free(&results);
	return STATUS_OK;
}

const struct command report_command = {
	.name = "report",
	.summary = "turn saved results into an HTML page, a table, CSV or KTAP",
	.help = "Usage: locklab report FILE... [OPTION...]\n"
		"\n"
		"Show the results in the FILEs together. A FILE is from 'locklab sweep',\n"
		"'run --json' or 'check --json'; - is standard input.\n"
		"\n"
		"Options:\n"
		"  --output FILE       by default standard output; for a page on a terminal,\n"
		"                      " DEFAULT_PAGE "\n"
		"  --force             replace that file if it exists\n"
		"  --format FORMAT     html, table, csv, ktap, or svg for the throughput plot;\n"
		"                      by default as the output's name ends, or else html\n"
		"  --title TEXT        the page's heading\n",
	.main = report_main,
};
