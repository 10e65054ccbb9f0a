// SPDX-License-Identifier: GPL-2.0
/* Short texts: the names of lanes, and lines of the source. */
#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "check/code/calls.h"
#include "check/code/symbols.h"

struct label label_of(const char *format, ...)
{
	struct label label;
	va_list args;

	va_start(args, format);
	vsnprintf(label.text, sizeof(label.text), format, args);
	va_end(args);
	return label;
}

struct label lane_name(const struct image *image, int lane)
{
	if (lane >= image->threads)
		return label_of("helper %d", lane - image->threads);
	return label_of("%s %d", image->protocol->member ?: "thread", lane);
}

struct label source_at(struct place place)
{
	FILE *file = place.file && place.line > 0 ? fopen(place.file, "re") : NULL;
	struct label label = {};
	ssize_t length = 0;
	char *line = NULL;
	size_t room = 0;

	if (!file)
		return label;
	while (place.line-- && length >= 0)
		length = getline(&line, &room, file);
	while (length > 0 && isspace((unsigned char)line[length - 1]))
		line[--length] = '\0';
	if (length > 0)
		label = label_of("%s", line + strspn(line, " \t"));
	free(line);
	fclose(file);
	return label;
}
