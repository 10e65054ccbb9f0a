// SPDX-License-Identifier: GPL-2.0
/* Whole lines out of a stream that comes in pieces. */
#include <stdlib.h>
#include <string.h>

#include "base/lines.h"

void lines_feed(struct lines *lines, const char *data, size_t size)
{
	lines->pending = xrealloc(lines->pending, lines->length + size + 1);
	for (; size; size--, data++) {
		if (*data == '\n') {
			lines->pending[lines->length] = '\0';
			lines->length = 0;
			lines->take(lines->context, lines->pending);
		} else if (*data != '\r') {
			lines->pending[lines->length++] = *data;
		}
	}
}

void lines_finish(struct lines *lines)
{
	if (lines->length)
		lines_feed(lines, "\n", 1);
	free(lines->pending);
	lines->pending = NULL;
}
