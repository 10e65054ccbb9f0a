// SPDX-License-Identifier: GPL-2.0
/* Statements of inline assembly, in tokens. */
#include <ctype.h>

#include <linux/string.h>

#include "source/assembly.h"
#include "source/outline.h"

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
	found->effect = effect_of(text, is_token(operands, ":") && !is_one_of(operands + 1, ": )"),
				  &found->fence);
	return true;
}
