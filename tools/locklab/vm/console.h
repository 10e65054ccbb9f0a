/* SPDX-License-Identifier: GPL-2.0 */
/* The guest kernel's log: kept, and watched for trouble. */
#ifndef LOCKLAB_CONSOLE_H
#define LOCKLAB_CONSOLE_H

#include "base/base.h"

#define CONSOLE_KEPT 200

/* The latest lines, in a ring. It stops turning before the first sign of @trouble would go. */
struct console {
	char *line[CONSOLE_KEPT];
	size_t count;
	const char *trouble;
	size_t trouble_at;
};

/* For struct lines. */
void console_take(void *context, char *text);
void console_show(const struct console *console);
void console_free(struct console *console);

#endif
