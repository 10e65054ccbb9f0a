// SPDX-License-Identifier: GPL-2.0
/* The text of a user's file, which is rewritten before any compiler has found it to be C. */
#include "fuzz/fuzz.h"
#include "source/rewrite.h"

static size_t count_lines(const char *text)
{
	size_t count = 0;

	for (; *text; text++)
		count += *text == '\n';
	return count;
}

void fuzz(char *text, size_t size)
{
	char *whole = xasprintf("# 1 \"input.c\"\n%s\nvoid *root = lock;", text), *result;
	struct tokens t;

	tokens_read(&t, whole);
	result = tokens_write(&t);
	assert(!strcmp(result, whole));
	free(result);
	tokens_free(&t);
	for (int how = 1; how < 2 * PURPOSES; how++) {
		result = rewritten(whole, how / 2, how % 2);
		/* Only a backslash can put the end of a line into a token. */
		assert(strchr(whole, '\\') || count_lines(result) == count_lines(whole));
		free(result);
	}
	free(whole);
}
