// SPDX-License-Identifier: GPL-2.0
/* Short texts: the names of threads, and lines of the source. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/decode.h"
#include "check/run/calls.h"
#include "check/run/symbols.h"

struct label thread_name(const struct image *image, int thread)
{
	if (!thread && image->source->program)
		return label_of("main");
	if (is_handler(image, thread))
		return label_of("handler %d", cpu_of(image, thread));
	if (thread >= image->threads)
		return label_of("helper %d", thread - image->threads);
	return label_of("%s %d", image->protocol->member ?: "thread", thread);
}

/* The same file is asked for again and again. */
const char *line_at(struct place place, int *length)
{
	static char *path, *text;
	const char *line;

	if (!place.file || place.line < 1)
		return NULL;
	if (!path || strcmp(path, place.file)) {
		free(path);
		free(text);
		path = xstrdup(place.file);
		text = read_text_file(path);
	}
	for (line = text ?: ""; --place.line && *line;
	     line += strncmp(line, "\r\n", 2) ? !!*line : 2)
		line += strcspn(line, "\r\n");
	for (*length = strcspn(line, "\r\n"); *length && isspace(line[*length - 1]);)
		--*length;
	return *line ? line : NULL;
}

struct label source_at(struct place place)
{
	int length = 0;
	const char *line = line_at(place, &length);
	int indent = length ? strspn(line, " \t") : 0;

	return label_of("%.*s", length - indent, length ? line + indent : "");
}
