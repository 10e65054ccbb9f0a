/* SPDX-License-Identifier: GPL-2.0 */
/* Text that fits the terminal, and its colours. */
#ifndef LOCKLAB_LAYOUT_H
#define LOCKLAB_LAYOUT_H

#include "base/base.h"

/* The columns of stdout. Until it is narrowed, a pipe has INT_MAX, so that grep finds a line. */
int page_width(void);
void narrow_page(int columns);

enum ink { INK_NONE, INK_STRONG, INK_FAINT, INK_GOOD, INK_BAD, INK_DOUBT };

/* What turns that on; nothing in a pipe or a file, or under NO_COLOR. */
const char *ink(enum ink which);
/* How many it takes at most. */
int columns_of(const char *text);

struct text_cell {
	int start;
	int width;
	const char *text;
	enum ink ink;
};

/* A row, in as many lines as keep each text within its cell. This uses up their texts. */
void print_cells(struct text_cell *cells, int count);
/* One cell, from @column to the edge. */
__printf(3, 4) void print_paragraph(int column, enum ink which, const char *format, ...);

/* End a line that has reached @column with @text. What does not fit goes on below its start. */
void print_hanging(int column, const char *text);

/* An indented line: @label, and from @column on the text. */
__printf(3, 4) void print_field(int column, const char *label, const char *format, ...);

#endif
