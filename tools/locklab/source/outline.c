// SPDX-License-Identifier: GPL-2.0
/* The functions that a preprocessed file defines. Brackets tell enough; there is no parser. */
#include <ctype.h>
#include <stdlib.h>

#include "base/buffer.h"
#include "base/patterns.h"
#include "source/outline.h"

#define NO_FUNCTIONS "__attribute* typeof __typeof* _Alignas _Atomic " ASM_WORDS

struct function *find_function(const struct outline *o, const char *name)
{
	int number = intern_find(&o->names, name, strlen(name));

	return number < 0 ? NULL : &o->function[number];
}

struct function *function_named_at(const struct outline *o, int token)
{
	const struct token *name = &o->tokens.at[token];
	int number;

	if (!is_name(name) || is_one_of(name - 1, ". ->"))
		return NULL;
	number = intern_find(&o->names, name->text, name->length);
	return number < 0 ? NULL : &o->function[number];
}

char *function_name(const struct outline *o, const struct function *function)
{
	const struct token *name = &o->tokens.at[function->name];

	return xasprintf("%.*s", name->length, name->text);
}

/* The first name before a list of parameters, or -1. */
static int find_name(const struct tokens *t, int start, int body)
{
	for (int i = start; i < body; i++) {
		const struct token *token = &t->at[i];

		if (is_token(token, "{"))
			i = token->mate;
		else if (is_one_of(token, NO_FUNCTIONS) && is_token(token + 1, "("))
			i = token[1].mate;
		else if (is_token(token + 1, "(") && token[1].mate == i + 3 && is_name(token + 2) &&
			 is_token(token + 4, "("))
			return i + 2;
		else if (is_name(token) && is_token(token + 1, "(") && !is_token(token + 2, "*"))
			return i;
	}
	return -1;
}

/* The name in "name(a, b) int a; int b; {", or -1. Nothing else puts a ';' before a body. */
static int find_old_name(const struct tokens *t, int body)
{
	for (int i = body - 1; i > 0 && !is_token(&t->at[i], "}"); i--) {
		const struct token *close = &t->at[i];

		if (is_token(close, ")") && is_name(close + 1) &&
		    !is_one_of(close + 1, NO_FUNCTIONS) && is_name(&t->at[close->mate - 1]) &&
		    !is_one_of(&t->at[close->mate - 1], NO_FUNCTIONS))
			return close->mate - 1;
	}
	return -1;
}

static bool add_function(struct outline *o, int start, int body)
{
	const struct token *at = o->tokens.at;
	bool old_style = is_token(&at[body - 1], ";");
	int name = old_style ? find_old_name(&o->tokens, body) : -1;

	if (is_one_of(&at[body - 1], ") ]"))
		name = find_name(&o->tokens, start, body);
	if (name >= 0 && intern(&o->names, at[name].text, at[name].length) == o->functions)
		array_append(o->function, o->functions, (struct function){ name, body, old_style });
	return name >= 0;
}

/* A template can call a function by its name. */
static void reach_from_template(struct outline *o, const struct token *token)
{
	struct buffer text;
	char *rest;

	while (is_name(token))
		token++;
	buffer_open(&text);
	for (token += is_token(token, "("); *token->text == '"'; token++)
		fprintf(text.file, "%.*s", token->length - 2, token->text + 1);
	rest = buffer_close(&text);
	for (char *escape = rest; (escape = strchr(escape, '\\')) && escape[1];)
		memset(escape, ' ', 2);
	for (char *word, *before = ""; (word = strsep(&rest, " \t;:/@"));) {
		if (*word && is_named(before, "call* j* tail b bl b.* *,"))
			reach_by_name(o, word);
		for (char *letter = word; *letter; letter++)
			*letter = tolower(*letter);
		before = *word ? word : before;
	}
	free(text.text);
}

void reach_from_assembly(struct outline *o)
{
	for (int i = 0; i < o->assemblies; i++)
		reach_from_template(o, &o->tokens.at[o->assembly[i]]);
}

static void reach_from(struct outline *o, int first, int last)
{
	for (int i = first; i <= last; i++) {
		struct function *named = function_named_at(o, i);

		if (is_one_of(&o->tokens.at[i], ASM_WORDS))
			reach_from_template(o, &o->tokens.at[i]);
		if (!named || named->reached)
			continue;
		named->reached = true;
		reach_from(o, named->body, end_of_body(o, named));
	}
}

void reach_by_name(struct outline *o, const char *name)
{
	const struct function *function = find_function(o, name);

	if (function)
		reach_from(o, function->name, function->name);
}

void reach_only_from(struct outline *o, const char *const *names, int count)
{
	struct function *function;

	for_each_function(function, o)
		function->reached = false;
	for (int i = 0; i < count; i++)
		if (names[i])
			reach_by_name(o, names[i]);
}

bool is_exported(const struct outline *o, const struct function *function)
{
	const struct token *name = &o->tokens.at[function->name], *at = name;

	while (at->length && !is_one_of(at, "; } static inline __inline*"))
		at--;
	return !is_name(at) && !is_token(name, "main");
}

void reach_from_exported(struct outline *o)
{
	const struct function *function;

	for_each_function(function, o)
		if (is_exported(o, function))
			reach_from(o, function->name, function->name);
}

static int end_of_initialiser(const struct tokens *t, int i)
{
	while (i < t->count && !is_one_of(&t->at[i], "; ,"))
		i = (t->at[i].mate > i ? t->at[i].mate : i) + 1;
	return i - 1;
}

void outline_read(struct outline *o, const char *text)
{
	struct tokens *t = &o->tokens;
	int *initialiser = NULL, initialisers = 0;

	*o = (struct outline){};
	tokens_read(t, text);
	for (int i = 0, start = 0; i < t->count; i++) {
		const struct token *token = &t->at[i];

		if (is_token(token, "=")) {
			i = end_of_initialiser(t, *array_append(initialiser, initialisers, i));
			continue;
		}
		if (i == start && is_one_of(token, ASM_WORDS))
			array_append(o->assembly, o->assemblies, i);
		if (is_token(token, ";") || (is_token(token, "{") && add_function(o, start, i)))
			start = token->mate + 1;
		if (token->mate > i)
			i = token->mate;
	}
	for (int i = 0; i < initialisers; i++)
		reach_from(o, initialiser[i], end_of_initialiser(t, initialiser[i]));
	free(initialiser);
}

void outline_free(struct outline *o)
{
	tokens_free(&o->tokens);
	intern_clear(&o->names);
	free(o->function);
	free(o->assembly);
}

/* Only a definition can have "(a, b)" for its parameters. */
static bool has_bare_names(const struct token *name)
{
	const struct token *at = name + 1;

	while (is_one_of(at, "( ,") && is_name(at + 1) && !is_token(at + 1, "void"))
		at += 2;
	return at > name + 1 && is_token(at, ")");
}

void drop_body(struct outline *o, const struct function *function)
{
	bool needs_body = function->old_style || has_bare_names(&o->tokens.at[function->name]);

	drop_tokens(&o->tokens, function->body, end_of_body(o, function));
	put_before(&o->tokens.at[function->body], xstrdup(needs_body ? "{}" : ";"));
}
