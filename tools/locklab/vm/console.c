// SPDX-License-Identifier: GPL-2.0
/* The guest kernel's log: kept, and watched for trouble. */
#include <fnmatch.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "vm/console.h"

#define LINES_BEFORE_TROUBLE 20

/* How reports begin. A match in mid-line would catch the boot's "RETBleed: WARNING:" too. */
static const char *const signs[] = {
	"BUG*",
	"WARNING:*",
	"UBSAN:*",
	"Oops*",
	"Kernel panic*",
	"kernel BUG at*",
	"*: [0-9a-f][0-9a-f][0-9a-f][0-9a-f]* \\[#1\\]*",
	"Unable to handle kernel*",
	"watchdog: BUG:*",
	"*detected hard LOCKUP*",
	"INFO: task * blocked*",
	"INFO: trying to register non-static key*",
	"rcu: INFO: *stall*",
};

static const char *after_timestamp(const char *text)
{
	const char *end = *text == '[' ? strstr(text, "] ") : NULL;

	return end ? end + 2 : text;
}

void console_take(void *context, char *text)
{
	struct console *console = context;
	char **slot = &console->line[console->count % CONSOLE_KEPT];

	if (console->trouble &&
	    console->count - console->trouble_at >= CONSOLE_KEPT - LINES_BEFORE_TROUBLE)
		return;
	free(*slot);
	*slot = xstrdup(text);
	for (size_t i = 0; !console->trouble && i < ARRAY_SIZE(signs); i++) {
		if (fnmatch(signs[i], after_timestamp(text), 0))
			continue;
		console->trouble = after_timestamp(*slot);
		console->trouble_at = console->count;
	}
	console->count++;
}

void console_show(const struct console *console)
{
	if (console->count)
		notice("the guest's log:");
	for (size_t i = console->count - min_t(size_t, console->count, CONSOLE_KEPT);
	     i < console->count; i++)
		fprintf(stderr, "%s\n", console->line[i % CONSOLE_KEPT]);
}

void console_free(struct console *console)
{
	for (size_t i = 0; i < CONSOLE_KEPT; i++)
		free(console->line[i]);
}
