// SPDX-License-Identifier: GPL-2.0
/* The words for a replayed step, as JSON. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <linux/string.h>

#include "check/system.h"

#define TEXT_SIZE 512

/* A file's name need not be UTF-8; then what is not ASCII becomes '?'. */
json_t *any_text(const char *text)
{
	json_t *json = json_string(text);
	char *copy;

	if (json)
		return json;
	copy = xstrdup(text);
	for (char *c = copy; *c; c++)
		if (*c & 0x80)
			*c = '?';
	json = json_string(copy);
	free(copy);
	return json;
}

struct label lane_name(int lane)
{
	struct label name;

	if (lane >= image.threads)
		snprintf(name.text, sizeof(name.text), "helper %d", lane - image.threads);
	else
		snprintf(name.text, sizeof(name.text), "%s %d",
			 image.algorithm->kind == LOCKLAB_KIND_MESSAGE ? "node" : "thread", lane);
	return name;
}

void tell(struct step *step, int lane, const char *action, struct place place, const char *format,
	  ...)
{
	char text[TEXT_SIZE];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	json_array_append_new(step->story,
			      json_pack("{si,ss,so,so,si,ss}", "lane", lane, "action", action,
					"text", any_text(text), "file",
					any_text(place.file ? kbasename(place.file) : ""), "line",
					place.line, "note", ""));
}

/* Point something out about the line last told. */
void remark(struct step *step, const char *format, ...)
{
	json_t *line = json_array_get(step->story, json_array_size(step->story) - 1);
	const char *before = json_string_value(json_object_get(line, "note")) ?: "";
	char text[2 * TEXT_SIZE];
	int at = snprintf(text, TEXT_SIZE, "%.400s%s", before, *before ? "; " : "");
	va_list args;

	va_start(args, format);
	vsnprintf(text + at, sizeof(text) - at, format, args);
	va_end(args);
	json_object_set_new(line, "note", any_text(text));
}

/* Label the step with @flags, for a reason that a replay keeps if it is the first. */
void conclude(struct step *step, u16 flags, const char *format, ...)
{
	char text[TEXT_SIZE];
	va_list args;

	step->label |= flags;
	if (!step->story || step->outcome)
		return;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	step->outcome = xstrdup(text);
}
