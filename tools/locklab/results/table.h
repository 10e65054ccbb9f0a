/* SPDX-License-Identifier: GPL-2.0 */
/* A table of text, filled once and then printed for a terminal or as HTML. */
#ifndef LOCKLAB_TABLE_H
#define LOCKLAB_TABLE_H

#include <stdio.h>

#include "base/base.h"

/* A cell's colour on a page. Its text always says the same. */
enum tone { TONE_PLAIN, TONE_GOOD, TONE_DOUBT, TONE_BAD };

struct cell {
	char *text;
	enum tone tone;
};

/* @alignment has an 'l' or an 'r' for each column. The first row holds the headings. */
struct table {
	const char *alignment;
	struct cell *cells;
	size_t count;
	size_t room;
};

/* Cells are added row by row. */
__printf(3, 4) void table_add(struct table *table, enum tone tone, const char *format, ...);
/* One plain cell for each part of "a|b|c". */
void table_add_words(struct table *table, const char *words);

/* Both empty the table. */
void table_print(struct table *table, FILE *file);
void table_print_html(struct table *table, FILE *file);

#endif
