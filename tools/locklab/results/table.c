// SPDX-License-Identifier: GPL-2.0
/* A table of text, filled once and then printed for a terminal or as HTML. */
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "results/table.h"
#include "results/text.h"

void table_add(struct table *table, enum tone tone, const char *format, ...)
{
	va_list args;

	if (table->count == table->room) {
		table->room = 2 * table->room + 16;
		table->cells = xrealloc(table->cells, table->room * sizeof(*table->cells));
	}
	va_start(args, format);
	table->cells[table->count].text = xvasprintf(format, args);
	va_end(args);
	table->cells[table->count++].tone = tone;
}

void table_add_words(struct table *table, const char *words)
{
	do {
		int length = strcspn(words, "|");

		table_add(table, TONE_PLAIN, "%.*s", length, words);
		words += length;
	} while (*words++);
}

static void empty(struct table *table)
{
	for (size_t i = 0; i < table->count; i++)
		free(table->cells[i].text);
	free(table->cells);
	*table = (struct table){ .alignment = table->alignment };
}

void table_print(struct table *table, FILE *file)
{
	size_t columns = strlen(table->alignment), owed = 0;
	size_t *width = xcalloc(columns, sizeof(*width));

	for (size_t i = 0; i < table->count; i++)
		width[i % columns] = max(width[i % columns],
					 count_characters(table->cells[i].text));
	for (size_t i = 0; i < table->count; i++) {
		const char *text = table->cells[i].text;
		size_t column = i % columns, spare = width[column] - count_characters(text);
		bool right = table->alignment[column] == 'r';

		/* Spaces are written only once text follows them. */
		owed += right ? spare : 0;
		if (*text) {
			fprintf(file, "%*s%s", (int)owed, "", text);
			owed = 0;
		}
		owed += right ? 2 : spare + 2;
		if (column == columns - 1) {
			putc('\n', file);
			owed = 0;
		}
	}
	free(width);
	empty(table);
}

void table_print_html(struct table *table, FILE *file)
{
	static const char *const tones[] = { "plain", "good", "doubt", "bad" };
	size_t columns = strlen(table->alignment);

	fputs("<div class=\"scroll\" tabindex=\"0\"><table>\n", file);
	for (size_t i = 0; i < table->count; i++) {
		const char *tag = i < columns || !(i % columns) ? "th" : "td";

		if (!(i % columns))
			fputs("<tr>", file);
		markup(file, "<%s class=\"%s%s\">%s</%s>", tag, tones[table->cells[i].tone],
		       table->alignment[i % columns] == 'r' ? " number" : "", table->cells[i].text,
		       tag);
		if (i % columns == columns - 1)
			fputs("</tr>\n", file);
	}
	fputs("</table></div>\n", file);
	empty(table);
}
