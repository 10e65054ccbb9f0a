// SPDX-License-Identifier: GPL-2.0
/* Words as a shell splits them. */
#include <stdlib.h>
#include <string.h>

#include "base/shell.h"

#define BLANKS " \t\r"

static const char *skip_blanks(const char *at)
{
	for (;; at += 2) {
		at += strspn(at, BLANKS);
		if (strncmp(at, "\\\n", 2))
			return *at == '#' ? strchrnul(at, '\n') : at;
	}
}

static bool escapes(const char *at, char quote)
{
	return *at == '\\' && quote != '\'' && (!quote || (at[1] && strchr("\"\\$`\n", at[1])));
}

static bool read_word(char *word, const char **text)
{
	const char *at = *text;
	char quote = '\0';

	for (; *at && (quote || !strchr(BLANKS "\n", *at)); at++) {
		if (escapes(at, quote)) {
			if (at[1] && *++at != '\n')
				*word++ = *at;
		} else if (quote ? *at == quote : *at == '"' || *at == '\'') {
			quote = quote ? '\0' : *at;
		} else {
			*word++ = *at;
		}
	}
	*word = '\0';
	*text = at;
	return !quote;
}

bool split_line(struct words *words, const char **text)
{
	char *word = xrealloc(NULL, strlen(*text) + 1);
	const char *at = skip_blanks(*text);
	bool closed = true;

	/* A last backslash continues the line with nothing. */
	for (; *at && *at != '\n' && strcmp(at, "\\"); at = skip_blanks(at)) {
		closed = read_word(word, &at);
		words_append(words, word);
	}
	*text = at + (*at != '\0');
	free(word);
	return closed;
}

bool split_text(struct words *words, const char *text)
{
	while (*text)
		if (!split_line(words, &text))
			return false;
	return true;
}

static char *put_word(char *end, const char *word)
{
	if (*word && !strpbrk(word, BLANKS "\n\"'\\#$`!&|;<>()[]{}*?~"))
		return stpcpy(end, word);
	for (*end++ = '\''; *word; word++)
		end = *word == '\'' ? stpcpy(end, "'\\''") : mempcpy(end, word, 1);
	return stpcpy(end, "'");
}

char *join_words(const struct words *words)
{
	size_t size = 1;
	char *text, *end;

	for (size_t i = 0; i < words->count; i++)
		size += 4 * strlen(words->list[i]) + 3;
	text = xcalloc(size, 1);
	end = text;
	for (size_t i = 0; i < words->count; i++)
		end = put_word(stpcpy(end, i ? " " : ""), words->list[i]);
	return text;
}
