// SPDX-License-Identifier: GPL-2.0
/* A stream that gathers its text in memory. */
#include "base/buffer.h"

void buffer_open(struct buffer *buffer)
{
	buffer->file = open_memstream(&buffer->text, &buffer->size);
	if (!buffer->file)
		fail(STATUS_CANNOT, "out of memory");
}

char *buffer_close(struct buffer *buffer)
{
	if (fclose(buffer->file))
		fail(STATUS_CANNOT, "out of memory");
	return buffer->text;
}
