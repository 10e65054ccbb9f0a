// SPDX-License-Identifier: GPL-2.0
/* The checker's traces: a column for each thread, and time running down the page. */
#include <string.h>

#include "results/formats.h"
#include "results/text.h"

/* A trace is only drawn, so a member that is missing or odd is shown as empty. */
static const char *text_of(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key)) ?: "";
}

/* A file is named only where it differs from *@named, the one before. */
static void write_action(FILE *file, const json_t *step, const char **named)
{
	json_int_t line = json_integer_value(json_object_get(step, "line"));
	const char *path = text_of(step, "file");

	markup(file, "<div class=\"step\"><code>%s</code>", text_of(step, "text"));
	if (*text_of(step, "note"))
		markup(file, "<em>%s</em>", text_of(step, "note"));
	if (*path) {
		markup(file, "<small>%s%s%s%s%s line %s</small>", text_of(step, "order"),
		       *text_of(step, "order") ? ", " : "", text_of(step, "instruction"),
		       *text_of(step, "instruction") ? ", " : "", strcmp(path, *named) ? path : "",
		       as_count(line).text);
		if (*text_of(step, "source"))
			markup(file, "<small><code>%s</code></small>", text_of(step, "source"));
		*named = path;
	}
	fputs("</div>", file);
}

static void write_step(FILE *file, const json_t *step, size_t threads, const char **named)
{
	size_t own = json_integer_value(json_object_get(step, "lane"));

	for (size_t thread = 0; thread < threads; thread++) {
		fputs("<td>", file);
		if (thread == own)
			write_action(file, step, named);
		fputs("</td>", file);
	}
}

static void write_columns(FILE *file, const json_t *trace)
{
	const json_t *threads = json_object_get(trace, "lanes");
	const json_t *steps = json_object_get(trace, "steps");
	const json_t *cycle = json_object_get(trace, "cycle_from");
	size_t cycle_from = json_is_integer(cycle) ? (size_t)json_integer_value(cycle) : SIZE_MAX;
	const char *named = "";

	fputs("<div class=\"scroll\" tabindex=\"0\"><table class=\"lanes\">\n<tr><th>step</th>",
	      file);
	for (size_t i = 0; i < json_array_size(threads); i++)
		markup(file, "<th>%s</th>", json_string_value(json_array_get(threads, i)) ?: "");
	fputs("</tr>\n", file);
	for (size_t i = 0; i < json_array_size(steps); i++) {
		if (i == cycle_from)
			fprintf(file,
				"<tr><td></td><td class=\"doubt\" colspan=\"%zu\">%s</td></tr>\n",
				json_array_size(threads), "from here on, again and again");
		fprintf(file, "<tr%s><td class=\"number\">%zu</td>",
			i >= cycle_from ? " class=\"cycle\"" : "", i + 1);
		write_step(file, json_array_get(steps, i), json_array_size(threads), &named);
		fputs("</tr>\n", file);
	}
	fputs("</table></div>\n", file);
}

static void write_trace(FILE *file, const struct check *check, const json_t *trace, bool open)
{
	markup(file, "<details%s><summary><strong>%s</strong>%s%s, %s, %s threads: %s</summary>\n",
	       open ? " open" : "", check->algorithm, *check->settings ? " " : "", check->settings,
	       check->model, as_count(check->threads).text, text_of(trace, "title"));
	write_columns(file, trace);
	fputs("</details>\n", file);
}

/* A check gives its gravest trace first. Only the first fault on the page is unfolded. */
void write_traces(FILE *file, const struct report *report)
{
	const struct check *first = report->results->checks, *check;
	const struct check *end = first + report->results->check_count;
	size_t faults = 0, others = 0;

	for (check = first; check < end; check++)
		if (check->fault && json_array_size(check->traces))
			write_trace(file, check, json_array_get(check->traces, 0), !faults++);
	for (check = first; check < end; check++) {
		for (size_t i = check->fault; i < json_array_size(check->traces); i++) {
			if (!others++)
				fprintf(file, "<details%s><summary>%s</summary>\n",
					faults ? "" : " open",
					"Lesser findings, such as starving and overtaking");
			write_trace(file, check, json_array_get(check->traces, i), false);
		}
	}
	if (others)
		fputs("</details>\n", file);
}
