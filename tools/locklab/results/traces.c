// SPDX-License-Identifier: GPL-2.0
/* The checker's traces: a column for each thread. stepper.js lets a reader step through them. */
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "results/formats.h"
#include "results/text.h"
#include "results/traces.h"

static const char controls[] =
	"<div class=\"controls\">\n"
	"<button data-key=\"Home\">Start</button> <button data-key=\"ArrowLeft\">Back</button>\n"
	"<button data-key=\"ArrowRight\">Next</button> <button data-key=\"m\">Next marked</button>\n"
	"<button data-key=\"End\">End</button>\n"
	"<label><input type=\"checkbox\"> all steps</label> <output></output>\n"
	"<small>Keys: the arrows, Home, End, m for the next marked step, a for all steps</small>\n"
	"</div>\n";

static void write_action(FILE *file, const json_t *step)
{
	static const char *const details[] = { "order", "instruction", "function" };
	const char *gap = "";

	markup(file, "<div class=\"step\"><code>%s</code>", text_of(step, "text"));
	if (*text_of(step, "note"))
		markup(file, "<em>%s</em>", text_of(step, "note"));
	fputs("<small>", file);
	for (int i = 0; i < ARRAY_SIZE(details); i++) {
		if (!*text_of(step, details[i]))
			continue;
		markup(file, "%s%s%s", gap, text_of(step, details[i]),
		       i + 1 == ARRAY_SIZE(details) ? "()" : "");
		gap = ", ";
	}
	if (*text_of(step, "file"))
		markup(file, "%s%s:%s", gap, text_of(step, "file"),
		       as_count(index_of(step, "line")).text);
	fputs("</small></div>", file);
}

static void write_step(FILE *file, const json_t *step, size_t threads)
{
	size_t own = index_of(step, "lane");

	for (size_t thread = 0; thread < threads; thread++) {
		fputs("<td>", file);
		if (thread == own)
			write_action(file, step);
		fputs("</td>", file);
	}
}

static const char *class_of(const json_t *step)
{
	if (!strcmp(text_of(step, "importance"), "essential"))
		return "marked";
	return strcmp(text_of(step, "importance"), "unimportant") ? "" : "folded";
}

static void write_columns(FILE *file, const json_t *trace)
{
	const json_t *threads = json_object_get(trace, "lanes");
	const json_t *steps = json_object_get(trace, "steps");
	const json_t *cycle = json_object_get(trace, "cycle_from");
	size_t cycle_from = json_is_integer(cycle) ? (size_t)json_integer_value(cycle) : SIZE_MAX;

	fputs("<div class=\"scroll\"><table class=\"lanes\">\n<tr><th>step</th>", file);
	for (size_t i = 0; i < json_array_size(threads); i++)
		markup(file, "<th>%s</th>", name_of_lane(trace, i));
	fputs("</tr>\n", file);
	for (size_t i = 0; i < json_array_size(steps); i++) {
		if (i == cycle_from)
			fprintf(file,
				"<tr><td></td><td class=\"doubt\" colspan=\"%zu\">%s</td></tr>\n",
				json_array_size(threads), "from here on, again and again");
		markup(file, "<tr data-step=\"%s\" class=\"%s%s\"><td class=\"number\">%s</td>",
		       as_count(i).text, class_of(json_array_get(steps, i)),
		       i >= cycle_from ? " cycle" : "", as_count(i + 1).text);
		write_step(file, json_array_get(steps, i), json_array_size(threads));
		fputs("</tr>\n", file);
	}
	fputs("</table></div>\n", file);
}

static json_t *members_of(const json_t *object, const char *const *keys)
{
	json_t *copy = json_object();

	for (; *keys; keys++)
		json_object_set(copy, *keys, json_object_get(object, *keys));
	return copy;
}

/* What the script needs, beyond what the table shows. */
static char *data_for_script(const json_t *trace)
{
	static const char *const of_trace[] = { "lanes", "sources", "memory", NULL };
	static const char *const of_step[] = { "lane",		 "text",     "path",   "file",
					       "line",		 "function", "source", "memory",
					       "buffered_until", NULL };
	json_t *data = members_of(trace, of_trace), *steps = json_array(), *step;
	char *text;
	size_t i;

	json_array_foreach(json_object_get(trace, "steps"), i, step)
		json_array_append_new(steps, members_of(step, of_step));
	json_object_set_new(data, "steps", steps);
	text = json_dumps(data, JSON_COMPACT);
	json_decref(data);
	return text;
}

static void write_stepper(FILE *file, const json_t *trace)
{
	char *data = data_for_script(trace);

	markup(file, "<div class=\"stepper\" tabindex=\"0\" data-trace=\"%s\">\n", data ?: "");
	fprintf(file, "%s<div class=\"panes\">\n", controls);
	write_columns(file, trace);
	fputs("<aside></aside></div>\n", file);
	write_graph(file, trace);
	fputs("</div>\n", file);
	free(data);
}

static void write_repair(FILE *file, const json_t *repair)
{
	const json_t *change;
	size_t i;

	json_array_foreach(repair, i, change)
		markup(file, "<p class=\"repair\"><strong>%s</strong> %s</p>\n",
		       i ? "and" : "Repair:", text_of(change, "text"));
}

static void write_trace(FILE *file, const struct check *check, const json_t *trace, bool open)
{
	markup(file, "<details%s><summary><strong>%s</strong>%s%s, %s, %s threads: %s</summary>\n",
	       open ? " open" : "", check->algorithm, *check->settings ? " " : "", check->settings,
	       check->model, as_count(check->threads).text, text_of(trace, "title"));
	if (*text_of(trace, "summary"))
		markup(file, "<p class=\"summary\">%s</p>\n", text_of(trace, "summary"));
	if (trace == json_array_get(check->traces, 0))
		write_repair(file, check->repair);
	write_stepper(file, trace);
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
