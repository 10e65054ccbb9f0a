// SPDX-License-Identifier: GPL-2.0
/* Loops in inline assembly. No call can be put into their turns, so nothing can end them. */
#include <ctype.h>
#include <fnmatch.h>
#include <stdio.h>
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
	/* The compiler makes a number of it. */
	while ((at = strstr(text, "%=")))
		memset(at, '0', 2);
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

/* The labels and instructions of a statement, in order. A label keeps its colon. */
static void split_up(struct words *items, char *template)
{
	char *rest;

	blank_comments(template);
	while ((rest = strsep(&template, ";\n"))) {
		for (size_t length; *(rest += strspn(rest, BLANKS)); rest += length) {
			size_t name = strcspn(rest, ":," BLANKS);

			length = name + strspn(rest + name, BLANKS);
			if (rest[length++] == ':') {
				words_add(items, "%.*s:", (int)name, rest);
			} else {
				words_append(items, rest);
				length = strlen(rest);
			}
		}
	}
}

/* @patterns ends in NULL. */
static bool is_like(const char *item, const char *const *patterns)
{
	while (*patterns && fnmatch(*patterns, item, 0))
		patterns++;
	return *patterns;
}

#define IS_LIKE(item, ...) is_like(item, (const char *const[]){ __VA_ARGS__, NULL })

/* Whether @operand leads back from item @at, and then to *@target, or -1 if that is not known. */
static bool leads_back(char **items, int at, const char *operand, int *target)
{
	size_t length = strlen(operand);
	bool is_local = isdigit(*operand);

	*target = -1;
	if (IS_LIKE(operand, ".", ".-*"))
		return true;
	if (is_local && strcmp(operand + strspn(operand, "0123456789"), "b"))
		return false;
	length -= is_local;
	for (*target = at - 1; *target >= 0; --*target)
		if (!strncmp(items[*target], operand, length) &&
		    !strcmp(items[*target] + length, ":"))
			return true;
	return is_local;
}

static bool jumps_back(char **items, int at, int *target)
{
	char *copy = xstrdup(items[at]), *rest = copy, *operand;
	bool found = false;

	strsep(&rest, BLANKS);
	while (!found && *copy != '.' && (operand = strsep(&rest, "," BLANKS)))
		found = *operand && leads_back(items, at, operand, target);
	free(copy);
	return found;
}

static bool same_first_operand(const char *a, const char *b)
{
	char first[2][32] = {};

	return sscanf(a, "%*s %31[^, ]", first[0]) == 1 &&
	       sscanf(b, "%*s %31[^, ]", first[1]) == 1 && !strcmp(first[0], first[1]);
}

/* The jump at @at tests the status of the exclusive store before it. */
static bool retries_store(char **items, int at)
{
	return at && IS_LIKE(items[at - 1], "stx[rp]*", "stlx[rp]*", "sc.[wd]*") &&
	       IS_LIKE(items[at], "cbnz *", "bnez *") &&
	       same_first_operand(items[at - 1], items[at]);
}

static bool counts_pauses(char **items, int target, int at)
{
	for (int i = target + 1; i < at - 1; i++)
		if (!IS_LIKE(items[i], "pause*", "nop*", "rep", "rep nop*", "yield*", "isb*"))
			return false;
	return target >= 0 && IS_LIKE(items[at - 1], "dec*", "sub* $1,*", "subs *#1*") &&
	       IS_LIKE(items[at], "jn[ez] *", "b.ne *", "bne *");
}

static bool has_loop(char *template)
{
	struct words items = {};
	bool loops = false;
	int target;

	split_up(&items, template);
	for (int at = 0; !loops && at < (int)items.count; at++)
		loops = jumps_back(items.list, at, &target) && !retries_store(items.list, at) &&
			!counts_pauses(items.list, target, at);
	words_free(&items);
	return loops;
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
