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

#define DIGITS "0123456789"
#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyz_." DIGITS

/* The character at *@at in a literal, which moves past it. */
static char read_character(const char **at)
{
	char digits[4] = {}, *end;
	long code;

	if (*(*at)++ != '\\')
		return (*at)[-1];
	if (**at == 'x') {
		code = strtol(*at + 1, &end, 16);
		*at = end;
		return code;
	}
	if (sscanf(*at, "%3[0-7]", digits) == 1) {
		*at += strlen(digits);
		return strtol(digits, NULL, 8);
	}
	return *(*at)++ == 'n' ? '\n' : ' ';
}

/* Of "{att|intel}" the compiler keeps the first. */
static void choose_dialect(char *text)
{
	bool inside = false, skips = false;
	char *to = text;

	for (; *text; text++) {
		inside = *text == '{' || (inside && *text != '}');
		skips = inside && (skips || *text == '|');
		if (!skips && !strchr("{}", *text))
			*to++ = *text;
	}
	*to = 0;
}

/* The literals from @token up to the operands, with a space for each kind of blank. */
static char *join_literals(const struct token *token, const struct token *end)
{
	char *text = xcalloc(end->text - token->text + 1, 1), *at = text;

	for (; token < end && !is_token(token, ":"); token++) {
		const char *from = token->text + 1;

		while (*token->text == '"' && from < token->text + token->length - 1) {
			unsigned char c = read_character(&from);

			*at++ = c < ' ' && c != '\n' ? ' ' : tolower(c);
		}
	}
	/* The compiler makes a number of it. */
	while ((at = strstr(text, "%=")))
		memset(at, '0', 2);
	choose_dialect(text);
	return text;
}

/* On arm64 a '#' begins a number, as in "tbz w0, #0, 1b", and so hides nothing after a ';'. */
static void blank_comments(char *text)
{
	for (char *end; *text; text++) {
		if (!strncmp(text, "/*", 2))
			end = strstr(text + 2, "*/") ? strstr(text + 2, "*/") + 2 : strchr(text, 0);
		else if (!strncmp(text, "//", 2))
			end = strchrnul(text, '\n');
		else if (*text == '#' && !strchr("-%(" DIGITS, text[1]))
			end = text + strcspn(text, ";\n");
		else
			continue;
		memset(text, ' ', end - text);
	}
}

/* Leave single spaces, and none at an end or beside a comma or a colon. */
static void squeeze(char *text)
{
	char *to = text;

	for (const char *at = text; *at; at++)
		if (*at != ' ' || (to > text && to[-1] != ',' && !strchr(" ,:", at[1])))
			*to++ = *at;
	*to = 0;
}

/* The labels and instructions of a statement, in order. A label keeps its colon. */
static void split_up(struct words *items, char *template)
{
	char *rest;

	blank_comments(template);
	while ((rest = strsep(&template, ";\n"))) {
		squeeze(rest);
		for (size_t length; *(rest += strspn(rest, " ")); rest += length) {
			length = strcspn(rest, ":, ");
			length = rest[length] == ':' ? length + 1 : strlen(rest);
			words_add(items, "%.*s", (int)length, rest);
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

/* The item of the label that @name means, seen from item @at by @step, 1 or -1; or else -1. */
static int find_label(char **items, int at, const char *name, int step)
{
	size_t length = strlen(name);

	if (isdigit(*name)) {
		length = strspn(name, DIGITS);
		if (strcmp(name + length, step > 0 ? "f" : "b"))
			return -1;
	}
	for (at += step; at >= 0 && items[at]; at += step)
		if (!strncmp(items[at], name, length) && !strcmp(items[at] + length, ":"))
			return at;
	return -1;
}

/* Whatever the instruction is: it may be a macro, or take the address for a later jump. */
static bool names_earlier_place(char **items, int at)
{
	const char *rest = items[at] + strspn(items[at], NAME_CHARACTERS);
	bool found = false;

	while (!found && *items[at] != '.' && *(rest += strcspn(rest, NAME_CHARACTERS))) {
		char *word = xasprintf("%.*s", (int)strspn(rest, NAME_CHARACTERS), rest);

		found = !strcmp(word, ".") || find_label(items, at, word, -1) >= 0 ||
			(isdigit(*word) && !strcmp(word + strspn(word, DIGITS), "b"));
		rest += strlen(word);
		free(word);
	}
	return found;
}

/* The last operand of a jump of x86, arm64 or RISC-V; NULL for any other item. */
static const char *destination_of(const char *item)
{
	size_t length = strspn(item, NAME_CHARACTERS);
	char mnemonic[16];

	if (IS_LIKE(item, "[c-gs]s *", "bnd *", "notrack *", "rep* *", "rex* *", "addr32 *",
		    "data16 *", "%* *"))
		return destination_of(strchr(item, ' ') + 1);
	snprintf(mnemonic, sizeof(mnemonic), "%.*s", (int)length, item);
	if (item[length] == ':' ||
	    !IS_LIKE(mnemonic, "j", "j?", "j??", "j???", "j?cxz", "j*.*", "loop*", "xbegin",
		     "ljmp*", "ret*", "[il]ret*", "b", "b.*", "bc.*", "br", "bra[ab]*", "[ct]bz",
		     "[ct]bnz", "beq*", "bne*", "b[gl][et]*", "b[cv][cs]", "bh[is]", "bl[os]",
		     "bmi", "bpl", "bal", "c.[bj]*"))
		return NULL;
	return strchr(item, ',') ? strrchr(item, ',') + 1 : item + length + (item[length] == ' ');
}

static bool is_c_label(const char *name)
{
	return IS_LIKE(name, "%l[0-9]", "%l[0-9][0-9]") ||
	       (IS_LIKE(name, "%l\\[*]") && !strchr(name, ']')[1]);
}

static bool same_first_operand(const char *a, const char *b)
{
	char first[2][32] = {};

	return sscanf(a, "%*s %31[^,]", first[0]) == 1 && sscanf(b, "%*s %31[^,]", first[1]) == 1 &&
	       !strcmp(first[0], first[1]);
}

/* The jump at @at tests the status of the exclusive store before it, and repeats the load. */
static bool retries_store(char **items, int target, int at)
{
	while (target < at && !IS_LIKE(items[target], "ldx[rp]* *", "ldax[rp]* *", "lr.[wd]* *"))
		target++;
	return target < at && IS_LIKE(items[at - 1], "stx[rp]*", "stlx[rp]*", "sc.[wd]*") &&
	       IS_LIKE(items[at], "cbnz *", "bnez *") &&
	       same_first_operand(items[at - 1], items[at]);
}

/* Whether @item takes 1 from a register, or an operand, in place. */
static bool decrements(const char *item)
{
	char to[32], from[32];
	int end = 0;

	if (IS_LIKE(item, "dec %*", "dec[bwlq] %*", "sub $1,%*", "sub[bwlq] $1,%*"))
		return !strpbrk(item, "(:") && !IS_LIKE(item, "*%[acp][0-9[]*");
	return sscanf(item, "subs %31[^,],%31[^,],#1%n", to, from, &end) == 2 && end &&
	       !item[end] && !strcmp(to, from);
}

static bool counts_pauses(char **items, int target, int at)
{
	for (int i = target + 1; i < at - 1; i++)
		if (!IS_LIKE(items[i], "pause", "nop", "nop[wl] *", "rep", "rep nop", "yield",
			     "isb", "isb sy"))
			return false;
	return decrements(items[at - 1]) && IS_LIKE(items[at], "jn[ez] *", "b.ne *", "bne *");
}

static bool could_loop(char **items, int at, bool in_memory)
{
	const char *destination = destination_of(items[at]);
	int target;

	if (!destination)
		return names_earlier_place(items, at);
	target = find_label(items, at, destination, -1);
	if (target < 0)
		return !is_c_label(destination) && find_label(items, at, destination, 1) < 0;
	return !retries_store(items, target, at) &&
	       (in_memory || !counts_pauses(items, target, at));
}

/* With @in_memory an operand may lie there, where others could keep a count from reaching 0. */
static bool has_loop(char *template, bool in_memory)
{
	struct words items = {};
	bool loops = false;

	split_up(&items, template);
	for (int at = 0; !loops && at < (int)items.count; at++)
		loops = could_loop(items.list, at, in_memory);
	words_free(&items);
	return loops;
}

static bool has_memory_operand(const struct token *token, const struct token *end)
{
	for (; token < end; token++)
		if (*token->text == '"' && is_token(token + 1, "(") &&
		    strcspn(token->text, "mgoVX") < (size_t)token->length)
			return true;
	return false;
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
	loops = has_loop(template, has_memory_operand(open, &t->at[open->mate]));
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
