// SPDX-License-Identifier: GPL-2.0
/* JSON as all the subcommands write it. */
#include <stdlib.h>
#include <string.h>

#include "cli/cli.h"

void print_json(const json_t *json)
{
	progress_clear();
	json_dumpf(json, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(12));
	putchar('\n');
}

json_t *json_text(const char *text)
{
	json_t *string = text ? json_string(text) : json_null();
	char *utf8, *end;

	if (string)
		return string;
	utf8 = xcalloc(strlen(text) + 1, 2);
	for (end = utf8; *text; text++) {
		unsigned char c = *text;

		if (c >= 0x80)
			*end++ = 0xc0 | c >> 6;
		*end++ = c >= 0x80 ? c & 0xbf : c;
	}
	string = json_string(utf8);
	free(utf8);
	return string;
}
