// SPDX-License-Identifier: GPL-2.0
/* The fences and pauses of x86 and arm64, in inline assembly. */
#include <ctype.h>
#include <regex.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "source/assembly.h"
#include "source/outline.h"

#define MAX_TEMPLATE 256

/* Each pattern is for a whole template, in lower case, without white space and semicolons. */
static const struct idiom {
	const char *pattern;
	enum effect effect;
	enum locklab_fence fence;
} idioms[] = {
	{ "^(nop|prefetch(w|nta|t[012])[^,]*%[0-9ap]+[)]?)*$", EFFECT_NONE },
	{ "^(nop)*((pause|repz?nop|yield|isb(sy)?)(nop)*)+$", EFFECT_PAUSE },
	{ "^(mfence(lfence)?|d[ms]b(ish|osh|sy))$", EFFECT_FENCE, LOCKLAB_MB },
	/* A locked instruction that leaves a word of the stack as it is. */
	{ "^lock(add|or)[bwlq]?[$]0(x0+)?,-?[0-9a-fx]*[(]%+[er]sp[)]$", EFFECT_FENCE, LOCKLAB_MB },
	{ "^lfence$", EFFECT_FENCE, LOCKLAB_RMB },
	{ "^d[ms]b(ish|osh)?ld$", EFFECT_FENCE, LOCKLAB_ACQUIRE_FENCE },
	{ "^(sfence|d[ms]b(ish|osh)?st)$", EFFECT_FENCE, LOCKLAB_WMB },
};

static bool matches(const char *pattern, const char *text)
{
	regex_t regex;
	bool found;

	if (regcomp(&regex, pattern, REG_EXTENDED | REG_NOSUB))
		fail(STATUS_CANNOT, "out of memory");
	found = !regexec(&regex, text, 0, NULL, 0);
	regfree(&regex);
	return found;
}

/* Join the literals from @token on, with one space for each run of white space and escapes. */
static const struct token *read_template(char *text, const struct token *token)
{
	int length = 0;

	for (; *token->text == '"'; token++) {
		for (int i = 1; i < token->length - 1 && length < MAX_TEMPLATE - 1; i++) {
			char c = token->text[i];

			i += c == '\\';
			if (c != '\\' && isgraph(c))
				text[length++] = c;
			else if (length && text[length - 1] != ' ')
				text[length++] = ' ';
		}
	}
	while (length && strchr(" ;", text[length - 1]))
		length--;
	text[length] = '\0';
	return token;
}

static void squeeze(char *text)
{
	char *kept = text;

	for (; *text; text++)
		if (!strchr(" ;", *text))
			*kept++ = tolower(*text);
	*kept = '\0';
}

/* After a declarator, asm() only names a symbol or a register. */
static bool begins_statement(const struct tokens *t, const struct token *token)
{
	if (is_token(token - 1, ")"))
		return is_one_of(&t->at[token[-1].mate - 1], "if while for");
	return token == t->at || is_one_of(token - 1, "; { } : else do");
}

bool read_assembly(struct assembly *found, const struct tokens *t, int first)
{
	const struct token *open = &t->at[first + 1], *operands;
	char text[MAX_TEMPLATE];

	if (!is_one_of(open - 1, ASM_WORDS) || !begins_statement(t, open - 1))
		return false;
	while (is_name(open))
		open++;
	if (!is_token(open, "("))
		return false;
	*found = (struct assembly){ EFFECT_UNKNOWN, .last = open->mate };
	operands = read_template(text, open + 1);
	strscpy(found->text, text, sizeof(found->text));
	squeeze(text);
	/* An instruction that gives a result does more than order. */
	if (*text && is_token(operands, ":") && !is_one_of(operands + 1, ": )"))
		return true;
	for (const struct idiom *idiom = idioms; idiom < idioms + ARRAY_SIZE(idioms); idiom++) {
		if (matches(idiom->pattern, text)) {
			found->effect = idiom->effect;
			found->fence = idiom->fence;
			break;
		}
	}
	return true;
}
