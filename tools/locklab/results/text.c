// SPDX-License-Identifier: GPL-2.0
/* Text from outside, made safe for a page or a terminal; and numbers, made short. */
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "results/text.h"

/* Text that is not UTF-8, such as a path in another encoding, keeps only its ASCII. */
char *printable(const char *text)
{
	unsigned char *copy = (unsigned char *)xstrdup(text);
	json_t *valid = json_string(text);

	for (unsigned char *c = copy; *c; c++) {
		if (*c < ' ' || *c == 0x7f)
			*c = ' ';
		else if (*c > 0x7f && !valid)
			*c = '?';
		else if (*c == 0xc2 && c[1] < 0xa0)
			memset(c, ' ', 2);
	}
	json_decref(valid);
	return (char *)copy;
}

char *scalar_text(const json_t *value)
{
	if (json_is_string(value))
		return xstrdup(json_string_value(value));
	if (json_is_number(value))
		return xasprintf("%.17g", json_number_value(value));
	return xstrdup(json_is_true(value) ? "1" : json_is_false(value) ? "0" : "");
}

static bool starts_character(char byte)
{
	return (byte & 0xc0) != 0x80;
}

size_t count_characters(const char *text)
{
	size_t count = 0;

	for (; *text; text++)
		count += starts_character(*text);
	return count;
}

char *shorten(const char *text, size_t most)
{
	int length = 0;

	if (count_characters(text) <= most)
		return xstrdup(text);
	while (!starts_character(text[length]) || --most)
		length++;
	return xasprintf("%.*s…", length, text);
}

static void put_escaped(FILE *file, const char *text)
{
	for (; *text; text++) {
		if (strchr("<>&\"'", *text))
			fprintf(file, "&#%d;", *text);
		else
			putc((unsigned char)*text < ' ' ? ' ' : *text, file);
	}
}

void markup(FILE *file, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	for (const char *next; (next = strstr(format, "%s")); format = next + 2) {
		fwrite(format, 1, next - format, file);
		put_escaped(file, va_arg(args, const char *));
	}
	fputs(format, file);
	va_end(args);
}

struct figure as_count(u64 count)
{
	struct figure figure;

	snprintf(figure.text, sizeof(figure.text), "%llu", count);
	return figure;
}

static struct figure scaled(double value, const char *const units[4])
{
	struct figure figure;
	int unit = 0, decimals;

	for (; value >= 999.5 && unit < 3; unit++)
		value /= 1000;
	decimals = !unit || value >= 99.95 ? 0 : value >= 9.995 ? 1 : 2;
	snprintf(figure.text, sizeof(figure.text), "%.*f%s", decimals, value, units[unit]);
	return figure;
}

struct figure as_rate(double per_second)
{
	static const char *const units[] = { "", " k", " M", " G" };

	return scaled(per_second, units);
}

struct figure as_time(double ns)
{
	static const char *const units[] = { " ns", " us", " ms", " s" };

	return scaled(ns, units);
}

struct figure as_percent(double fraction)
{
	struct figure figure;

	snprintf(figure.text, sizeof(figure.text), "%.*f%%", fraction < 0.0995 ? 1 : 0,
		 100 * fraction);
	return figure;
}

const char *plural(u64 count)
{
	return count == 1 ? "" : "s";
}

struct figure round_figure(struct figure figure)
{
	char *point = strchr(figure.text, '.'), *unit;

	if (!point)
		return figure;
	unit = point + 1 + strspn(point + 1, "0");
	if (*unit == ' ')
		memmove(point, unit, strlen(unit) + 1);
	return figure;
}

bool parse_percent(const char *text, double *fraction)
{
	char *end;

	*fraction = strtod(text, &end) / 100;
	return end != text && !end[strspn(end, "% \r\n")] && *fraction >= 0 && *fraction <= 10;
}
