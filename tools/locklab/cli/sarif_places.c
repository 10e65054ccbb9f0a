// SPDX-License-Identifier: GPL-2.0
/* Texts, places and traces as SARIF has them. The numbers are sections of its version 2.1.0. */
#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>
#include <unistd.h>

#include <linux/minmax.h>
#include <linux/string.h>

#include "base/paths.h"
#include "cli/sarif_places.h"
#include "harness/catalogue.h"
#include "results/text.h"

#define BASE "%SRCROOT%"
/* The fitness of a file below the working directory. */
#define IN_PROJECT 2

/* A brace is doubled (3.11.5). A bracket has no escape in plain text, so part "](" (3.11.6). */
static json_t *plain_message(const char *raw)
{
	json_t *valid = json_text(raw), *message;
	char *text = printable(json_string_value(valid));
	struct buffer out;

	buffer_open(&out);
	for (const char *at = text; *at; at++) {
		fputc(*at, out.file);
		if (*at == '{' || *at == '}')
			fputc(*at, out.file);
		if (!strncmp(at, "](", 2))
			fputc(' ', out.file);
	}
	message = json_pack("{ss}", "text", buffer_close(&out));
	free(out.text);
	free(text);
	json_decref(valid);
	return message;
}

json_t *sarif_message(const char *format, ...)
{
	json_t *message;
	va_list args;
	char *text;

	va_start(args, format);
	text = xvasprintf(format, args);
	va_end(args);
	message = plain_message(text);
	free(text);
	return message;
}

static json_t *uri_of(const char *path)
{
	struct buffer out;
	json_t *uri;

	buffer_open(&out);
	fputs(*path == '/' ? "file://" : "", out.file);
	for (; *path; path++)
		fprintf(out.file, isalnum(*path) || strchr("/-._~", *path) ? "%c" : "%%%02X",
			*path);
	uri = json_string(buffer_close(&out));
	free(out.text);
	return uri;
}

/* It ends in a slash. */
static const char *working_directory(void)
{
	static char *path;

	path = path ?: path_from(".", "");
	return path;
}

json_t *sarif_bases(void)
{
	return json_pack("{s{so}}", BASE, "uri", uri_of(working_directory()));
}

static json_t *artifact_at(const char *path)
{
	size_t length = strlen(working_directory());

	if (!strncmp(path, working_directory(), length))
		return json_pack("{so,ss}", "uri", uri_of(path + length), "uriBaseId", BASE);
	return json_pack("{so}", "uri", uri_of(path));
}

/* Frees @path. */
static json_t *location_at(char *path, int line)
{
	json_t *location = path ? json_pack("{s{so,s{si}}}", "physicalLocation", "artifactLocation",
					    artifact_at(path), "region", "startLine", line) :
				  NULL;

	free(path);
	return location;
}

json_t *suite_location(const struct logged_check *check)
{
	return check->suite ? location_at(path_from(".", check->suite), check->line) : NULL;
}

/* NULL for a lock of Linux's, which has several. */
static char *checked_file(const struct logged_check *check)
{
	const char *file = text_at(check->result, "file");
	const struct locklab_algorithm *builtin;
	struct locklab_guess guess = {};

	if (*file)
		return strncasecmp(file, LINUX_PREFIX, strlen(LINUX_PREFIX)) ?
			       path_from(check->folder, file) :
			       NULL;
	builtin = locklab_find_builtin(text_at(check->result, "algorithm"), &guess);
	return builtin ? data_path(builtin->source) : NULL;
}

/* Of a step or a repair. A mere name is looked for beside the file that was checked. */
static char *file_of(const struct logged_check *check, const json_t *place)
{
	const char *name = text_at(place, "file");
	char *checked, *folder, *path;

	if (!*name || *name == '<' || number_at(place, "line") < 1)
		return NULL;
	if (*text_at(place, "path"))
		return path_from(check->folder, text_at(place, "path"));
	checked = checked_file(check);
	folder = checked ? folder_of(checked) : xstrdup(check->folder);
	path = path_from(folder, name);
	free(folder);
	free(checked);
	return path;
}

static json_t *location_of(const struct logged_check *check, const json_t *place)
{
	json_t *location = location_at(file_of(check, place), number_at(place, "line"));

	if (location && *text_at(place, "function"))
		json_object_set_new(location, "logicalLocations",
				    json_pack("[{ss,ss}]", "name", text_at(place, "function"),
					      "kind", "function"));
	return location;
}

/* How well the file of @place stands for the user's. */
static int fitness_of(const struct logged_check *check, const json_t *place)
{
	char *path = file_of(check, place), *checked = checked_file(check);
	int fitness = 0;

	if (path && !access(path, F_OK))
		fitness = 1 + !strncmp(path, working_directory(), strlen(working_directory())) +
			  2 * (checked && !strcmp(path, checked));
	free(checked);
	free(path);
	return fitness;
}

static const json_t *last_of_fittest(const struct logged_check *check, const json_t *places)
{
	const json_t *place, *best = NULL;
	int most = 1;
	size_t i;

	json_array_foreach(places, i, place) {
		int fitness = fitness_of(check, place);

		if (fitness >= most) {
			most = fitness;
			best = place;
		}
	}
	return best;
}

json_t *fault_location(const struct logged_check *check, const json_t *trace, const json_t *repair)
{
	const json_t *step = last_of_fittest(check, json_object_get(trace, "steps"));
	const json_t *change = last_of_fittest(check, repair);

	if (change && fitness_of(check, change) >= min(fitness_of(check, step), IN_PROJECT))
		return location_of(check, change);
	/* Then the repair lies in a call that the line states. */
	if (json_array_size(repair) && !change && check->suite)
		return suite_location(check);
	if (step)
		return location_of(check, step);
	return location_at(checked_file(check), 1) ?: suite_location(check);
}

static json_t *unless_empty(json_t *array)
{
	if (json_array_size(array))
		return array;
	json_decref(array);
	return NULL;
}

json_t *repair_locations(const struct logged_check *check, const json_t *repair)
{
	json_t *locations = json_array();
	const json_t *change;
	size_t i;

	json_array_foreach(repair, i, change) {
		json_t *location = location_of(check, change) ?: json_object();

		json_object_set_new(location, "id", json_integer(i + 1));
		json_object_set_new(location, "message",
				    sarif_message("Repair: %s", text_at(change, "text")));
		json_array_append_new(locations, location);
	}
	return unless_empty(locations);
}

static json_t *flow_step(const struct logged_check *check, const json_t *trace, size_t index)
{
	const json_t *step = json_array_get(json_object_get(trace, "steps"), index);
	const json_t *cycle = json_object_get(trace, "cycle_from");
	const char *order = text_at(step, "order"), *note = text_at(step, "note");
	bool repeats = json_is_integer(cycle) && index >= json_integer_value(cycle);
	json_t *location = location_of(check, step) ?: json_object();

	json_object_set_new(location, "message",
			    sarif_message("%s%s%s%s%s%s", repeats ? "In the cycle: " : "",
					  text_at(step, "text"), *order ? ", " : "", order,
					  *note ? "; " : "", note));
	return json_pack("{so,si,ss}", "location", location, "executionOrder", (int)index + 1,
			 "importance", text_at(step, "importance"));
}

static json_t *thread_flow(const struct logged_check *check, const json_t *trace, size_t lane)
{
	const char *name = json_string_value(json_array_get(json_object_get(trace, "lanes"), lane));
	json_t *steps = json_array();
	const json_t *step;
	size_t i;

	json_array_foreach(json_object_get(trace, "steps"), i, step)
		if (number_at(step, "lane") == lane)
			json_array_append_new(steps, flow_step(check, trace, i));
	if (!unless_empty(steps))
		return NULL;
	return json_pack("{so,so,so}", "id", json_sprintf("%zu", lane), "message",
			 plain_message(name), "locations", steps);
}

json_t *code_flows(const struct logged_check *check, const json_t *trace)
{
	const char *summary = text_at(trace, "summary");
	json_t *threads = json_array();

	for (size_t lane = 0; lane < json_array_size(json_object_get(trace, "lanes")); lane++)
		json_array_append_new(threads, thread_flow(check, trace, lane));
	if (!unless_empty(threads))
		return NULL;
	return json_pack("[{so,so}]", "message",
			 plain_message(*summary ? summary : text_at(trace, "title")), "threadFlows",
			 threads);
}
