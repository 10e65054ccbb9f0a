/* SPDX-License-Identifier: GPL-2.0 */
/* Text from outside, made safe for a page or a terminal; and numbers, made short. */
#ifndef LOCKLAB_TEXT_H
#define LOCKLAB_TEXT_H

#include <jansson.h>
#include <stdio.h>

#include "base/buffer.h"

/* A new string: valid UTF-8, with a space for each control character. */
char *printable(const char *text);
/* A new string: a JSON string or number as it reads, and empty for null. */
char *scalar_text(const json_t *value);
size_t count_characters(const char *text);
/* A new string of at most @most characters, with an ellipsis for what is left out. */
char *shorten(const char *text, size_t most);

/* fprintf() in which the one conversion, %s, is escaped for HTML and XML. */
__printf(2, 3) void markup(FILE *file, const char *format, ...);

/* Returned by value, so that a call can stand in an argument list. */
struct figure {
	char text[32];
};

struct figure as_count(u64 count);
/* Three digits: "12.3 M", "450 ns", "98%". */
struct figure as_rate(double per_second);
struct figure as_time(double ns);
struct figure as_percent(double fraction);
/* "20 M" for "20.0 M". */
struct figure round_figure(struct figure figure);
/* "5" or "2.5%", from 0 to 1000. */
bool parse_percent(const char *text, double *fraction);
/* The ending of a noun: "s" unless @count is 1. */
const char *plural(u64 count);

#endif
