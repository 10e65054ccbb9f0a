// SPDX-License-Identifier: GPL-2.0
/* Loops in inline assembly. No call can be put into their turns, so nothing can end them. */
#include <ctype.h>
#include <fnmatch.h>
#include <stdlib.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "base/process.h"
#include "source/assembly.h"
#include "source/outline.h"

#define BLANKS " \t"

/* The literals from @token up to the operands. */
static char *join_literals(const struct token *token, const struct token *end)
{
	char *text = xcalloc(end->text - token->text + 1, 1), *at = text;

	for (; token < end && !is_token(token, ":"); token++) {
		for (int i = 1; *token->text == '"' && i < token->length - 1; i++) {
			if (token->text[i] == '\\')
				*at++ = token->text[++i] == 'n' ? '\n' : ' ';
			else
				*at++ = tolower(token->text[i]);
		}
	}
	return text;
}

/* On arm64 a '#' begins a number, as in "tbz w0, #0, 1b". */
static void blank_comments(char *text)
{
	for (char *end; *text; text++) {
		if (!strncmp(text, "/*", 2))
			end = strstr(text + 2, "*/") ? strstr(text + 2, "*/") + 2 : strchr(text, 0);
		else if (!strncmp(text, "//", 2) ||
			 (*text == '#' && !strchr("-%(0123456789", text[1])))
			end = strchrnul(text, '\n');
		else
			continue;
		memset(text, ' ', end - text);
	}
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

/* An operand is "1b", ".", ".-8", or a label that has been seen. */
static bool leads_back(char *instruction, const struct words *labels)
{
	char *operand;

	if (*instruction == '.')
		return false;
	strsep(&instruction, BLANKS);
	while ((operand = strsep(&instruction, "," BLANKS))) {
		if (!strcmp(operand, ".") || !strncmp(operand, ".-", 2))
			return true;
		if (isdigit(*operand) && !strcmp(operand + strspn(operand, "0123456789"), "b"))
			return true;
		for (size_t i = 0; i < labels->count && !isdigit(*operand); i++)
			if (!strcmp(operand, labels->list[i]))
				return true;
	}
	return false;
}

/* @patterns ends in NULL. */
static bool is_like(const char *instruction, const char *const *patterns)
{
	while (*patterns && fnmatch(*patterns, instruction, 0))
		patterns++;
	return *patterns;
}

#define IS_LIKE(instruction, ...) is_like(instruction, (const char *const[]){ __VA_ARGS__, NULL })

/* The retry of an exclusive store does not wait, nor does a countdown that only pauses. */
static bool has_loop(char *template)
{
	bool jumps_back = false, stored = false, only_pauses = true;
	struct words labels = {};
	int countdowns = 0, jumps = 0;
	char *statement;

	blank_comments(template);
	while ((statement = strsep(&template, ";\n"))) {
		char *instruction = take_labels(statement, &labels);
		bool tests = IS_LIKE(instruction, "jn[ez] *", "cbnz *", "b.ne *", "bne *",
				     "bnez *");
		bool retries = stored && tests;

		if (!*instruction)
			continue;
		stored = IS_LIKE(instruction, "stx[rp]*", "stlx[rp]*", "sc.[wd]*");
		if (IS_LIKE(instruction, "dec*", "sub* $1,*", "subs *#1*"))
			countdowns++;
		else if (tests && countdowns)
			jumps++;
		else if (!IS_LIKE(instruction, "pause*", "nop*", "rep", "rep nop*", "yield*",
				  "isb*"))
			only_pauses = false;
		jumps_back |= leads_back(instruction, &labels) && !retries;
	}
	words_free(&labels);
	return jumps_back && !(only_pauses && countdowns == 1 && jumps == 1);
}

/* The kernel's own loops are its atomic operations. */
static bool is_kernels(const struct token *token)
{
	char *file = xasprintf("%.*s", file_length(token), token->file);
	bool found = !fnmatch("*/arch/*/include/*", file, 0) || strstr(file, "/include/linux/");

	free(file);
	return found;
}

static bool is_loop(const struct tokens *t, int first)
{
	const struct token *open = &t->at[first + 1];
	char *template;
	bool loops;

	if (!is_one_of(open - 1, ASM_WORDS) || open[-1].dropped || is_ours(open - 1) ||
	    is_kernels(open - 1))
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

char *find_loop_in_assembly(const char *text)
{
	const struct function *function;
	char *place = NULL;
	struct outline o;

	outline_read(&o, text);
	for_each_function(function, &o)
		if (!function->reached)
			drop_body(&o, function);
	for (int i = 0; !place && i < o.tokens.count; i++) {
		const struct token *token = &o.tokens.at[i];

		if (token->file && is_loop(&o.tokens, i))
			place = xasprintf("%.*s:%d", file_length(token) - 2, token->file + 1,
					  token->line);
	}
	outline_free(&o);
	return place;
}
