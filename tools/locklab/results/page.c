// SPDX-License-Identifier: GPL-2.0
/* The HTML page: one file, with nothing to fetch. Only stepping needs its script. */
#include <stdlib.h>

#include "results/formats.h"
#include "results/series.h"
#include "results/text.h"

static const char head[] =
	"<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
	"<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
	"<meta http-equiv=\"Content-Security-Policy\"\n"
	"  content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:;"
	" script-src 'unsafe-inline'\">\n"
	"<link rel=\"icon\" href=\"data:,\">\n";

/* The assembler reads these. The build runs at the top of the tree. */
#define EMBEDDED(name, file) ".globl " name "; " name ": .incbin \"" file "\"; .byte 0\n"
#define STYLE EMBEDDED("page_style", "tools/locklab/results/page.css")
#define SCRIPT EMBEDDED("page_script", "tools/locklab/results/stepper.js")
asm(".pushsection .rodata\n" STYLE SCRIPT ".popsection");

static const char about_timings[] =
	"<p>Medians of the runs that passed; a whisker spans the slowest and the fastest.\n"
	"Waits and fairness are for the most threads that had a CPU each; a number in brackets\n"
	"is a count other than the title's. FAULTY marks an algorithm that failed a run.\n"
	"Runs that other work disturbed are left out; where no other passed, the line is marked\n"
	"DISTURBED, the point has a red ring, and the rate in the table a ~.</p>\n";

static const char about_checks[] =
	"<p>The verdict is a fault if safety or progress fails, or what the algorithm claims.\n"
	"A sound lock need not be fair.</p>\n";

static void write_source(FILE *file, const struct source *source)
{
	char *text = describe_source(source);

	markup(file, "#%s %s", as_count(source->index + 1).text, text);
	if (source->emulated)
		markup(file, " <strong class=\"emulated\">(%s: not hardware timings)</strong>",
		       unreal_word(source));
	free(text);
}

static void write_sources(FILE *file, const struct results *results)
{
	const struct source **ordered = xcalloc(results->source_count + 1, sizeof(void *));

	for (const struct source *source = results->sources; source; source = source->next)
		ordered[source->index] = source;
	for (size_t i = 0; i < results->source_count; i++) {
		fputs("<p class=\"source\">", file);
		write_source(file, ordered[i]);
		fputs("</p>\n", file);
	}
	free(ordered);
}

static void write_workload(FILE *file, const struct point *point, const struct point *end)
{
	char *workload = describe_workload(point->runs);

	markup(file, "<h3>%s</h3>\n", workload);
	free(workload);
	write_figures(file, point, end);
	while (point < end) {
		const struct point *next = end_of_source(point, end);
		struct table table = tabulate_points(point, next, false);

		fputs("<details><summary>The numbers of ", file);
		write_source(file, point->runs->source);
		fputs("</summary>\n", file);
		table_print_html(&table, file);
		fputs("</details>\n", file);
		point = next;
	}
}

static void write_shares(FILE *file, const struct points *points)
{
	struct points shown = sort_by_share(points);
	const struct point *point = shown.at, *end = point + shown.count, *next;

	for (; point < end; point = next) {
		next = end_of_shares(point, end);
		write_share_figures(file, point, next);
	}
	free(shown.at);
}

static void write_timings(FILE *file, const struct report *report)
{
	const struct point *point = report->points.at, *end = point + report->points.count, *next;

	fputs(about_timings, file);
	for (; point < end; point = next) {
		next = end_of_workload(point, end);
		write_workload(file, point, next);
	}
	write_shares(file, &report->points);
}

static void write_checks(FILE *file, const struct report *report)
{
	struct table table = tabulate_checks(report->results);

	fputs(about_checks, file);
	table_print_html(&table, file);
}

static void write_failures(FILE *file, const struct report *report)
{
	struct table table = tabulate_failures(report->results);

	table_print_html(&table, file);
}

static bool has_traces(const struct results *results)
{
	for (size_t i = 0; i < results->check_count; i++)
		if (json_array_size(results->checks[i].traces))
			return true;
	return false;
}

void write_page(FILE *file, const struct report *report)
{
	const struct results *results = report->results;
	const struct {
		const char *name;
		bool shown;
		void (*write)(FILE *file, const struct report *report);
	} sections[] = {
		{ "Timings", results->run_count, write_timings },
		{ "Verdicts", results->run_count || results->check_count > 1, write_matrix },
		{ "Checks", results->check_count, write_checks },
		{ "Traces", has_traces(results), write_traces },
		{ "Errors", results->failure_count, write_failures },
		{},
	}, *section;
	char *title = printable(report->title ?: "locklab results");

	fputs(head, file);
	markup(file, "<title>%s</title>\n<style>\n", title);
	fputs(page_style, file);
	markup(file, "</style>\n</head>\n<body>\n<h1>%s</h1>\n<nav>", title);
	free(title);
	for (section = sections; section->name; section++)
		if (section->shown)
			markup(file, "<a href=\"#%s\">%s</a>\n", section->name, section->name);
	fputs("</nav>\n", file);
	write_sources(file, results);
	for (section = sections; section->name; section++) {
		if (!section->shown)
			continue;
		markup(file, "<h2 id=\"%s\">%s</h2>\n", section->name, section->name);
		section->write(file, report);
	}
	if (has_traces(results))
		fprintf(file, "<script>\n%s</script>\n", page_script);
	fputs("</body>\n</html>\n", file);
}
