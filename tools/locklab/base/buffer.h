/* SPDX-License-Identifier: GPL-2.0 */
/* A stream that gathers its text in memory. */
#ifndef LOCKLAB_BUFFER_H
#define LOCKLAB_BUFFER_H

#include <stdio.h>

#include "base/base.h"

/* It must not move while it is open. Closing it gives @text, which is the caller's to free. */
struct buffer {
	FILE *file;
	char *text;
	size_t size;
};

void buffer_open(struct buffer *buffer);
char *buffer_close(struct buffer *buffer);

#endif
