// SPDX-License-Identifier: GPL-2.0
/* Text that fits the terminal. */
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "cli/layout.h"
#include "results/text.h"

static int widest = INT_MAX;

void narrow_page(int columns)
{
	widest = columns;
}

int page_width(void)
{
	struct winsize window;

	if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &window))
		return widest;
	return min(window.ws_col ?: 80, widest);
}

const char *ink(enum ink which)
{
	static const char *const codes[] = {
		[INK_NONE] = "\033[0m",	   [INK_STRONG] = "\033[1m", [INK_FAINT] = "\033[2m",
		[INK_GOOD] = "\033[1;32m", [INK_BAD] = "\033[1;31m", [INK_DOUBT] = "\033[33m",
	};

	if (!isatty(STDOUT_FILENO) || *(getenv("NO_COLOR") ?: "") ||
	    !strcmp(getenv("TERM") ?: "", "dumb"))
		return "";
	return codes[which];
}

/* From U+0800 on a character may be twice as wide. */
static int columns_of_byte(unsigned char byte)
{
	return byte >= 0xe0 ? 2 : (byte & 0xc0) != 0x80;
}

int columns_of(const char *text)
{
	int columns = 0;

	for (; *text; text++)
		columns += columns_of_byte(*text);
	return columns;
}

/* How many bytes go on this line: whole words if possible, and at least one character. */
static int fitting_part(const char *text, int width)
{
	int length = 0;
	const char *gap;

	while (text[length] && ((width -= columns_of_byte(text[length])) >= 0 || !length ||
				!columns_of_byte(text[length])))
		length++;
	gap = text[length] ? memrchr(text, ' ', length + 1) : NULL;
	return gap && gap > text ? gap - text : length;
}

/* Gives the column that the line has come to. */
static int print_part(struct text_cell *cell, int at)
{
	char *part = xasprintf("%.*s", fitting_part(cell->text, cell->width), cell->text);
	int start = max(cell->start, at);

	printf("%*s%s%s%s", start - at, "", cell->ink ? ink(cell->ink) : "", part,
	       cell->ink ? ink(INK_NONE) : "");
	cell->text += strlen(part);
	cell->text += strspn(cell->text, " ");
	at = start + columns_of(part);
	free(part);
	return at;
}

void print_cells(struct text_cell *cells, int count)
{
	char **safe = xcalloc(count, sizeof(*safe));
	bool more;

	for (int i = 0; i < count; i++) {
		safe[i] = printable(cells[i].text);
		cells[i].text = safe[i];
	}
	do {
		int at = 0;

		more = false;
		for (struct text_cell *cell = cells; cell < cells + count; cell++) {
			if (*cell->text)
				at = print_part(cell, at);
			more |= *cell->text;
		}
		putchar('\n');
	} while (more);
	for (int i = 0; i < count; i++)
		free(safe[i]);
	free(safe);
}

void print_paragraph(int column, enum ink which, const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	text = xvasprintf(format, args);
	va_end(args);
	print_cells(&(struct text_cell){ column, page_width() - column, text, which }, 1);
	free(text);
}

void print_hanging(int column, const char *text)
{
	size_t room = max(page_width() - column, 1);

	while (strlen(text) > room) {
		/* A word that is too long, such as a path, stays whole. */
		const char *gap = memrchr(text, ' ', room + 1) ?: strchr(text, ' ');

		if (!gap)
			break;
		printf("%.*s\n%*s", (int)(gap - text), text, column, "");
		text = gap + 1;
	}
	puts(text);
}

void print_field(int column, const char *label, const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	text = xvasprintf(format, args);
	va_end(args);
	print_hanging(printf("  %-*s ", column - 3, label), text);
	free(text);
}
