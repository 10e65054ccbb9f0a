// SPDX-License-Identifier: GPL-2.0
/* A guest's log, which arrives in pieces. The first byte gives their size. */
#include "base/lines.h"
#include "fuzz/fuzz.h"
#include "vm/console.h"

static void read_log(struct console *console, const char *text, size_t size, size_t piece)
{
	struct lines lines = { console_take, console };

	for (size_t at = 0; at < size; at += piece)
		lines_feed(&lines, text + at, min(piece, size - at));
	lines_finish(&lines);
}

void fuzz(char *text, size_t size)
{
	struct console whole = {}, in_pieces = {};

	read_log(&whole, text, size, size);
	read_log(&in_pieces, text, size, 1 + (u8)*text);
	assert(whole.count == in_pieces.count);
	assert(!strcmp(whole.trouble ?: "", in_pieces.trouble ?: ""));
	console_free(&whole);
	console_free(&in_pieces);
}
