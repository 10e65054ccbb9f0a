// SPDX-License-Identifier: GPL-2.0
/* Named values, written as JSON or as "name value" lines by the same calls. */
#include <linux/kernel.h>
#include <linux/math64.h>

#include "harness/output.h"

#define NAME_WIDTH 24

static void begin(struct locklab_output *out, const char *name)
{
	char full[64];

	if (!out->json) {
		snprintf(full, sizeof(full), "%s%s%s", out->object ?: "", out->object ? "." : "",
			 name);
		seq_printf(out->file, "%-*s ", NAME_WIDTH, full);
		return;
	}
	if (out->comma)
		seq_putc(out->file, ',');
	if (out->depth == 1)
		seq_puts(out->file, "\n  ");
	else if (out->comma)
		seq_putc(out->file, ' ');
	if (name)
		seq_printf(out->file, "\"%s\": ", name);
	out->comma = true;
}

static void end(struct locklab_output *out)
{
	if (!out->json)
		seq_putc(out->file, '\n');
}

void locklab_out_open(struct locklab_output *out, const char *name, char bracket)
{
	if (out->json) {
		begin(out, name);
		seq_putc(out->file, bracket);
	}
	out->object = name;
	out->comma = false;
	out->depth++;
}

void locklab_out_close(struct locklab_output *out, char bracket)
{
	out->object = NULL;
	out->comma = true;
	out->depth--;
	if (out->json)
		seq_printf(out->file, out->depth ? "%c" : "\n%c\n", bracket);
}

/* A bare word: true, false or null. */
void locklab_out_word(struct locklab_output *out, const char *name, const char *word)
{
	begin(out, name);
	seq_puts(out->file, word);
	end(out);
}

void locklab_out_number(struct locklab_output *out, const char *name, u64 value)
{
	begin(out, name);
	seq_printf(out->file, "%llu", value);
	end(out);
}

/* To six decimals; 0 for 0/0. */
void locklab_out_ratio(struct locklab_output *out, const char *name, u64 part, u64 whole)
{
	u64 millionths = whole ? mul_u64_u64_div_u64(part, 1000000, whole) : 0;

	begin(out, name);
	seq_printf(out->file, "%llu.%06llu", millionths / 1000000, millionths % 1000000);
	end(out);
}

/* Anything but printable ASCII becomes '?', since a file's name need not be UTF-8. */
void locklab_out_text(struct locklab_output *out, const char *name, const char *text)
{
	const char *quote = out->json ? "\"" : "";

	begin(out, name);
	seq_puts(out->file, quote);
	for (; *text; text++) {
		if (out->json && (*text == '"' || *text == '\\'))
			seq_putc(out->file, '\\');
		seq_putc(out->file, *text >= ' ' && *text <= '~' ? *text : '?');
	}
	seq_puts(out->file, quote);
	end(out);
}
