/* SPDX-License-Identifier: GPL-2.0 */
/* Whole lines out of a stream that comes in pieces. */
#ifndef LOCKLAB_LINES_H
#define LOCKLAB_LINES_H

#include "base/base.h"

/* Set @take and @context, and leave the rest zero. @take gets each line without its end. */
struct lines {
	void (*take)(void *context, char *text);
	void *context;
	char *pending;
	size_t length;
};

void lines_feed(struct lines *lines, const char *data, size_t size);
/* Hand over a last line that has no end, and free the buffer. */
void lines_finish(struct lines *lines);

#endif
