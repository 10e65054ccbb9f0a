// SPDX-License-Identifier: GPL-2.0
/* Loops in inline assembly. No call can be put into their turns, so nothing can end them. */
#include <ctype.h>
#include <fnmatch.h>
#include <stdlib.h>

#include <linux/string.h>

#include "base/process.h"
#include "source/assembly.h"
#include "source/outline.h"

#define BLANKS " \t"

/* The literals from @token up to the operands, with a semicolon between any two statements. */
static char *join_literals(const struct token *token, const struct token *end)
{
	char *text = xcalloc(end->text - token->text + 1, 1), *at = text;

	for (; token < end && !is_token(token, ":"); token++) {
		for (int i = 1; *token->text == '"' && i < token->length - 1; i++) {
			if (token->text[i] == '\\')
				*at++ = token->text[++i] == 'n' ? ';' : ' ';
			else
				*at++ = tolower(token->text[i]);
		}
	}
	return text;
}

/* Add the labels that @statement begins with to @labels. Returns what follows them. */
static char *take_labels(char *statement, struct words *labels)
{
	for (;;) {
		size_t length;

		statement += strspn(statement, BLANKS);
		length = strcspn(statement, ":," BLANKS);
		if (statement[length + strspn(statement + length, BLANKS)] != ':')
			return statement;
		words_add(labels, "%.*s", (int)length, statement);
		statement = strchr(statement, ':') + 1;
	}
}

/* An operand is "1b", or a label that has been seen. */
static bool leads_back(char *instruction, const struct words *labels)
{
	char *operand;

	if (*instruction == '.')
		return false;
	strsep(&instruction, BLANKS);
	while ((operand = strsep(&instruction, "," BLANKS))) {
		if (isdigit(*operand) && !strcmp(operand + strspn(operand, "0123456789"), "b"))
			return true;
		for (size_t i = 0; i < labels->count && !isdigit(*operand); i++)
			if (!strcmp(operand, labels->list[i]))
				return true;
	}
	return false;
}

static bool stores_exclusively(const char *instruction)
{
	return !fnmatch("stx[rp]*", instruction, 0) || !fnmatch("stlx[rp]*", instruction, 0) ||
	       !fnmatch("sc.[wd]*", instruction, 0);
}

static bool has_loop(char *template)
{
	bool retries = false, loops = false;
	struct words labels = {};
	char *statement;

	while (!loops && (statement = strsep(&template, ";"))) {
		char *instruction = take_labels(statement, &labels);
		bool is_retry = retries;

		if (!*instruction)
			continue;
		retries = stores_exclusively(instruction);
		loops = leads_back(instruction, &labels) && !is_retry;
	}
	words_free(&labels);
	return loops;
}

static bool is_loop(const struct tokens *t, int first)
{
	const struct token *open = &t->at[first + 1];
	char *template;
	bool loops;

	if (!is_one_of(open - 1, ASM_WORDS) || open[-1].dropped || is_ours(open - 1))
		return false;
	while (is_name(open))
		open++;
	if (!is_token(open, "(") || &t->at[open->mate] <= open)
		return false;
	template = join_literals(open + 1, &t->at[open->mate]);
	loops = has_loop(template);
	free(template);
	return loops;
}

char *find_loop_in_assembly(const char *text, const char *path, bool reached_only)
{
	const struct function *function;
	char *place = NULL;
	struct outline o;

	outline_read(&o, text);
	for_each_function(function, &o)
		if (reached_only && !function->reached)
			drop_body(&o, function);
	for (int i = 0; !place && i < o.tokens.count; i++) {
		const struct token *token = &o.tokens.at[i];

		if (!is_loop(&o.tokens, i))
			continue;
		place = token->file ? xasprintf("%.*s:%d", file_length(token) - 2, token->file + 1,
						token->line) :
				      xasprintf("%s:%d", path, token->line);
	}
	outline_free(&o);
	return place;
}
