// SPDX-License-Identifier: GPL-2.0
/* C text as tokens. The compiler will judge it, so text that is no C only has to do no harm. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/buffer.h"
#include "source/tokens.h"

#define MARGIN 4

struct reader {
	const char *at;
	const char *file;
	int line;
};

static bool is_letter(char c)
{
	return isalnum(c) || c == '_' || c == '$' || c & 0x80;
}

static const char *end_of_literal(const char *at)
{
	char quote = *at++;

	while (*at && *at != quote && *at != '\n')
		at += 1 + (*at == '\\' && at[1]);
	return at + (*at == quote);
}

static bool is_line_marker(const char *at)
{
	return at[0] == '#' && at[1] == ' ' && isdigit(at[2]);
}

static void read_directive(struct reader *r)
{
	char *rest;

	if (is_line_marker(r->at)) {
		r->line = strtol(r->at + 1, &rest, 10) - 1;
		if (!strncmp(rest, " \"", 2))
			r->file = rest + 1;
	}
	r->at += strcspn(r->at, "\r\n");
}

static void skip_space(struct reader *r)
{
	for (;;) {
		if (isspace(*r->at))
			r->line += *r->at++ == '\n';
		else if (*r->at == '#')
			read_directive(r);
		else if (!strncmp(r->at, "//", 2))
			r->at += strcspn(r->at, "\r\n");
		else if (!strncmp(r->at, "/*", 2) && strstr(r->at + 2, "*/"))
			r->at = strstr(r->at + 2, "*/") + 2;
		else
			return;
	}
}

static int length_at(const char *at)
{
	int length = 1;

	if (*at == '"' || *at == '\'')
		return end_of_literal(at) - at;
	if (is_letter(*at)) {
		while (is_letter(at[length]))
			length++;
		return length;
	}
	if (strchr("+-<>", *at) && at[1] == *at)
		length++;
	if (strchr("+-<>*/=!", *at) && at[length] == '=')
		length++;
	return strncmp(at, "->", 2) ? length : 2;
}

/* While a bracket is open, its mate is the one that was open before it. */
static void pair_brackets(struct tokens *t)
{
	int open = -1, outer;

	for (int i = 0; i < t->count; i++) {
		if (strchr("([{", *t->at[i].text)) {
			t->at[i].mate = open;
			open = i;
		} else if (strchr(")]}", *t->at[i].text) && open >= 0) {
			outer = t->at[open].mate;
			t->at[open].mate = i;
			t->at[i].mate = open;
			open = outer;
		}
	}
	for (; open >= 0; open = outer) {
		outer = t->at[open].mate;
		t->at[open].mate = open;
	}
}

void tokens_read(struct tokens *t, const char *text)
{
	struct reader r = { text, .line = 1 };
	struct token *all = NULL;
	int count = 0;

	while (count < MARGIN)
		array_append(all, count, (struct token){ text, .mate = -1 });
	for (skip_space(&r); *r.at; skip_space(&r)) {
		const struct token token = { r.at, length_at(r.at), r.file, r.line,
					     count - MARGIN };

		r.at += array_append(all, count, token)->length;
	}
	t->count = count - MARGIN;
	while (count < t->count + 2 * MARGIN)
		array_append(all, count, (struct token){ r.at, .mate = t->count });
	t->text = text;
	t->at = all + MARGIN;
	pair_brackets(t);
}

/* Between two dropped tokens, only what keeps the lines right. */
static void write_line_ends(FILE *out, const char *at, const char *end)
{
	for (; at < end; at++)
		if (*at == '\n')
			fwrite(at, 1, is_line_marker(at + 1) ? 1 + strcspn(at + 1, "\n") : 1, out);
}

char *tokens_write(const struct tokens *t)
{
	const char *done = t->text;
	struct buffer text;
	FILE *out;

	buffer_open(&text);
	out = text.file;
	for (const struct token *token = t->at; token <= t->at + t->count; token++) {
		if (token->dropped && token[-1].dropped)
			write_line_ends(out, done, token->text);
		else
			fwrite(done, 1, token->text - done, out);
		fputs(token->before ?: "", out);
		fwrite(token->text, 1, token->dropped ? 0 : token->length, out);
		fputs(token->after ?: "", out);
		done = token->text + token->length;
	}
	return buffer_close(&text);
}

void tokens_free(struct tokens *t)
{
	for (int i = -MARGIN; i < t->count + MARGIN; i++) {
		free(t->at[i].before);
		free(t->at[i].after);
	}
	free(t->at - MARGIN);
}

void drop_tokens(struct tokens *t, int first, int last)
{
	while (first <= last)
		t->at[first++].dropped = true;
}

static char *joined(char *first, char *second)
{
	char *both = xasprintf("%s%s", first ?: "", second ?: "");

	free(first);
	free(second);
	return both;
}

void put_before(struct token *token, char *text)
{
	token->before = joined(token->before, text);
}

void put_after(struct token *token, char *text)
{
	token->after = joined(text, token->after);
}

bool is_name(const struct token *token)
{
	return token->length && is_letter(*token->text) && !isdigit(*token->text);
}

bool is_one_of(const struct token *token, const char *words)
{
	for (int length; *words; words += length + (words[length] == ' ')) {
		bool begins;

		length = strcspn(words, " ");
		begins = length > 1 && words[length - 1] == '*';
		if ((begins ? token->length >= length - 1 : token->length == length) &&
		    !memcmp(token->text, words, length - begins))
			return true;
	}
	return false;
}

int file_length(const struct token *token)
{
	return token->file ? end_of_literal(token->file) - token->file : 0;
}

static bool lies_in(const struct token *token, const char *folder)
{
	return token->file && memmem(token->file, file_length(token), folder, strlen(folder));
}

bool is_ours(const struct token *token)
{
	return lies_in(token, "/include/locklab/") ||
	       lies_in(token, "/tools/locklab/native/include/");
}

bool mentions(const char *text, const char *words)
{
	bool found = false;
	struct tokens t;

	tokens_read(&t, text);
	for (int i = 0; i < t.count && !found; i++)
		found = is_one_of(&t.at[i], words) && !is_one_of(&t.at[i - 1], "asm __asm __asm__");
	tokens_free(&t);
	return found;
}
