// SPDX-License-Identifier: GPL-2.0
/* The variables that --shared or --local declares. Brackets tell enough; there is no parser. */
#include <ctype.h>
#include <stdlib.h>

#include "base/buffer.h"
#include "source/declarations.h"
#include "source/tokens.h"

/* The first of those signs from @first on that is in no bracket; or the end. */
static int find_sign(const struct tokens *t, int first, int end, const char *signs)
{
	while (first < end && !is_one_of(&t->at[first], signs))
		first = (t->at[first].mate > first ? t->at[first].mate : first) + 1;
	return first < end ? first : end;
}

static void add_text(struct words *words, const struct tokens *t, int first, int end)
{
	const struct token *last = &t->at[end - 1];

	words_add(words, "%.*s",
		  first < end ? (int)(last->text + last->length - t->at[first].text) : 0,
		  t->at[first].text);
}

/* The last name that is no call. A pointer to a function or an array has its own in brackets. */
static int find_name(const struct tokens *t, int first, int end)
{
	int name = -1;

	for (int i = first; i < end; i++) {
		const struct token *token = &t->at[i];

		if (is_token(token, "(") && is_token(token + 1, "*"))
			return find_name(t, i + 1, token->mate);
		if (token->mate > i)
			i = token->mate;
		else if (is_name(token) && !is_token(token + 1, "("))
			name = i;
	}
	return name;
}

static void read_declarator(struct declarations *d, struct tokens *t, int first, int end)
{
	int equals = find_sign(t, first, end, "="), name = find_name(t, first, equals);

	if (name < 0)
		return;
	add_text(&d->names, t, name, name + 1);
	add_text(&d->values, t, equals + 1, end);
	drop_tokens(t, equals, end - 1);
}

static void read_c(struct declarations *d, const char *text)
{
	struct tokens t;

	tokens_read(&t, text);
	for (int first = 0, end; first < t.count; first = end + 1) {
		end = find_sign(&t, first, t.count, ";");
		if (end > first)
			add_text(&d->statements, &t, first, end);
		for (int comma; first < end; first = comma + 1) {
			comma = find_sign(&t, first, end, ",");
			read_declarator(d, &t, first, comma);
		}
	}
	d->members = tokens_write(&t);
	tokens_free(&t);
}

/* The semicolon of an array's type ends nothing. */
static size_t length_of_statement(const char *text)
{
	size_t length = 0;

	for (int depth = 0; text[length] && (depth || text[length] != ';'); length++)
		depth += !!strchr("([{", text[length]) - !!strchr(")]}", text[length]);
	return length;
}

/* Such as "static NAME: TYPE = VALUE" or "NAME: TYPE". */
static void read_rust_item(struct declarations *d, FILE *members, const char *item)
{
	const char *colon = strchrnul(item, ':'), *equals = strchrnul(colon, '='), *end = colon,
		   *name;

	while (end > item && isspace(end[-1]))
		end--;
	for (name = end; name > item && (isalnum(name[-1]) || name[-1] == '_');)
		name--;
	if (name == end)
		return;
	words_add(&d->names, "%.*s", (int)(end - name), name);
	words_append(&d->values, equals + !!*equals);
	fprintf(members, "%.*s, ", (int)(equals - name), name);
}

static void read_rust(struct declarations *d, const char *text)
{
	struct buffer members;

	buffer_open(&members);
	for (size_t length; *text; text += length + !!text[length]) {
		length = length_of_statement(text);
		words_add(&d->statements, "%.*s", (int)length, text);
		read_rust_item(d, members.file, d->statements.list[d->statements.count - 1]);
	}
	d->members = buffer_close(&members);
}

void read_declarations(struct declarations *d, const char *text, enum language language)
{
	*d = (struct declarations){};
	(language == LANGUAGE_RUST ? read_rust : read_c)(d, text ?: "");
}

void free_declarations(struct declarations *d)
{
	words_free(&d->names);
	words_free(&d->values);
	words_free(&d->statements);
	free(d->members);
}
