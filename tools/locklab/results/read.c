// SPDX-License-Identifier: GPL-2.0
/* A results file as a series of JSON values, which a run's or a check's own output is too. */
#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "base/decode.h"
#include "results/results.h"

/* Jansson counts positions in an int. */
#define MAX_FILE_SIZE (1024UL * 1024 * 1024)

static size_t count_lines(const char *text, size_t size)
{
	size_t lines = 0;

	for (size_t i = 0; i < size; i++)
		lines += text[i] == '\n';
	return lines;
}

/* A crash can leave zeroes at the end of a file, and DOS tools a Ctrl-Z. */
static bool is_padding(char c)
{
	return isspace((unsigned char)c) || !c || c == '\x1a';
}

/* Whether the value at @text, the last of the input, is wrong only in that it stops short. */
static bool is_cut_off(const char *text, size_t size, const json_error_t *error)
{
	size_t at = min_t(size_t, error->position, size);

	if (text[0] != '{' || memmem(text, size, "\n{", 2))
		return false;
	if (json_error_code(error) == json_error_premature_end_of_input)
		return true;
	/* The cut may have gone through a word or a character. */
	return !memchr(text + at, '\n', size - at) && text[size - 1] != '}';
}

static int refuse_syntax(const json_error_t *error, struct reading *reading)
{
	if (json_error_code(error) == json_error_invalid_utf8)
		return locklab_refuse(&reading->error, -EINVAL,
				      "the text is neither UTF-8 nor UTF-16; save it as such");
	return locklab_refuse(&reading->error, -EINVAL,
			      "not a JSON record (%s); mend or delete the line", error->text);
}

/* "jq --slurp" makes an array of the records. */
static int add_all(struct results *results, const json_t *value, struct locklab_error *error)
{
	int err = 0;

	if (!json_is_array(value))
		return results_add(results, value, error);
	for (size_t i = 0; !err && i < json_array_size(value); i++)
		err = results_add(results, json_array_get(value, i), error);
	return err;
}

static int parse_values(struct results *results, const char *text, size_t size,
			struct reading *reading)
{
	int err = 0;

	while (size && is_padding(text[size - 1]))
		size--;
	for (size_t at = 0, used; !err && at < size; at += used) {
		json_error_t error;
		json_t *value;

		if (isspace((unsigned char)text[at])) {
			reading->line += text[at] == '\n';
			used = 1;
			continue;
		}
		value = json_loadb(text + at, size - at, JSON_DISABLE_EOF_CHECK, &error);
		if (!value && is_cut_off(text + at, size - at, &error)) {
			reading->cut_line = reading->line;
			return 0;
		}
		if (!value)
			return refuse_syntax(&error, reading);
		used = error.position;
		err = add_all(results, value, &reading->error);
		if (!err)
			reading->line += count_lines(text + at, used);
		json_decref(value);
	}
	return err;
}

int results_parse(struct results *results, const char *bytes, size_t size, struct reading *reading)
{
	char *text = decode_text(bytes, &size);
	int err;

	*reading = (struct reading){ .line = 1 };
	if (!text)
		return locklab_refuse(&reading->error, -EINVAL,
				      "it starts like UTF-16 or UTF-32, but is no such text");
	err = parse_values(results, text, size, reading);
	free(text);
	return err;
}

static char *read_all(const char *path, size_t *size)
{
	FILE *file = strcmp(path, "-") ? fopen(path, "re") : stdin;
	char *bytes = NULL;
	size_t room = 0;

	if (!file)
		fail(STATUS_USAGE, "%s: %m", path);
	for (*size = 0; *size == room; *size += fread(bytes + *size, 1, room - *size, file)) {
		if (room >= MAX_FILE_SIZE)
			fail(STATUS_USAGE, "%s: the limit is 1 GiB a file; split it at a line end",
			     path);
		room = room ? 2 * room : 65536;
		bytes = xrealloc(bytes, room);
	}
	if (ferror(file))
		fail(STATUS_USAGE, "%s: %m", path);
	if (file != stdin)
		fclose(file);
	return bytes;
}

static size_t record_count(const struct results *results)
{
	return results->run_count + results->check_count + results->failure_count;
}

void results_read(struct results *results, const char *path)
{
	size_t size, before = record_count(results);
	char *bytes = read_all(path, &size);
	struct reading reading;

	results->unknown_count = 0;
	if (results_parse(results, bytes, size, &reading))
		fail(STATUS_USAGE, "%s:%zu: %s", path, reading.line, reading.error.text);
	free(bytes);
	if (reading.cut_line)
		notice("warning: %s:%zu: the last record is cut off, and is left out", path,
		       reading.cut_line);
	if (results->unknown_count)
		notice("warning: %s: left out %zu of its records, for an unknown type such as '%s'",
		       path, results->unknown_count, results->unknown_type);
	if (record_count(results) == before)
		fail(STATUS_USAGE, "%s holds no results; 'locklab sweep --output FILE' makes some",
		     path);
}
