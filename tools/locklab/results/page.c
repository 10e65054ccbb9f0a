// SPDX-License-Identifier: GPL-2.0
/* The HTML page: one file, with no script and nothing to fetch. */
#include <stdlib.h>

#include "results/formats.h"
#include "results/series.h"
#include "results/text.h"

static const char head[] =
	"<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
	"<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
	"<meta http-equiv=\"Content-Security-Policy\"\n"
	"  content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">\n"
	"<link rel=\"icon\" href=\"data:,\">\n";

static const char *const style[] = {
	"body { font: 16px/1.45 system-ui, sans-serif; color: #1c1c1c; background: #fff;",
	"  max-width: 82rem; margin: 0 auto; padding: 0 .75rem 3rem }",
	"h1, h2, h3, h4, p, li, summary { overflow-wrap: anywhere }",
	"h2 { margin-top: 2.2rem; border-bottom: 1px solid #ccc }",
	"p { max-width: 50rem }",
	"a { color: #0b57a4 }",
	"nav a { margin-right: 1rem; display: inline-block }",
	"summary { cursor: pointer; padding: .3rem 0 }",
	".figures { display: grid; gap: .5rem 1rem; align-items: start; margin: 1rem 0;",
	"  grid-template-columns: repeat(auto-fill, minmax(min(21rem, 100%), 1fr)) }",
	".figures svg { width: 100%; max-width: 32rem; height: auto }",
	".scroll { overflow-x: auto }",
	"table { border-collapse: collapse; font-size: 14px }",
	"th, td { padding: .25rem .6rem; text-align: left; border-bottom: 1px solid #e4e4e4 }",
	"tr:first-child th { border-bottom: 2px solid #888; vertical-align: bottom }",
	"tr + tr th { font-weight: 500; position: sticky; left: 0; background: #fff }",
	".number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums }",
	".good { background: #e1f3e4 }",
	".doubt { background: #fdf1cf }",
	".bad { background: #fbdfdc; font-weight: 600 }",
	".emulated { color: #b3261e }",
	".lanes td, .lanes th { border-bottom: 0; border-left: 2px solid #ccc;",
	"  vertical-align: top; padding: .15rem .4rem }",
	".lanes td + td { min-width: 7rem; width: 18rem }",
	".lanes tr > :first-child { border-left: 0; color: #555 }",
	".lanes .step { background: #e8f1fa; border-radius: 4px; padding: .15rem .4rem }",
	".lanes code { overflow-wrap: anywhere }",
	".lanes em { display: block; color: #8a3b00 }",
	".lanes small { display: block; color: #555; font-size: 12px; overflow-wrap: anywhere }",
	".lanes .cycle .step { background: #fdf1cf }",
	"details details { margin-left: 1rem }",
	"@media (max-width: 30rem) { table { font-size: 13px } th, td { padding: .25rem .3rem }",
	"  tr + tr th { min-width: 6.5rem; overflow-wrap: anywhere } }",
	NULL,
};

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
		{ "Verdicts", results->run_count || results->check_count, write_matrix },
		{ "Checks", results->check_count, write_checks },
		{ "Traces", has_traces(results), write_traces },
		{ "Errors", results->failure_count, write_failures },
		{},
	}, *section;
	char *title = printable(report->title ?: "locklab results");

	fputs(head, file);
	markup(file, "<title>%s</title>\n<style>\n", title);
	for (const char *const *rule = style; *rule; rule++)
		fprintf(file, "%s\n", *rule);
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
	fputs("</body>\n</html>\n", file);
}
