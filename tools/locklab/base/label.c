// SPDX-License-Identifier: GPL-2.0
/* Short texts that are passed by value. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/label.h"

struct label label_of(const char *format, ...)
{
	struct label label;
	va_list args;

	va_start(args, format);
	vsnprintf(label.text, sizeof(label.text), format, args);
	va_end(args);
	return label;
}

void label_append(struct label *label, const char *format, ...)
{
	size_t length = strlen(label->text);
	va_list args;

	va_start(args, format);
	vsnprintf(label->text + length, sizeof(label->text) - length, format, args);
	va_end(args);
}

struct label without_indexes(struct label name)
{
	bool in_index = false;
	char *kept = name.text;

	for (const char *c = name.text; *c; c++) {
		in_index &= *c != ']';
		if (!in_index)
			*kept++ = *c;
		in_index |= *c == '[';
	}
	*kept = '\0';
	return name;
}
