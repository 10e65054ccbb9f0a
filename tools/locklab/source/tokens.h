/* SPDX-License-Identifier: GPL-2.0 */
/* C text as tokens, which can be dropped or added to without moving any of them off its line. */
#ifndef LOCKLAB_TOKENS_H
#define LOCKLAB_TOKENS_H

#include <string.h>

#include "base/base.h"

/**
 * struct token - a name, a literal or a punctuator
 * @text: where it starts
 * @length: of that
 * @file: the literal in the last line marker, with its quotes; NULL if there was none
 * @line: in that file
 * @mate: for a bracket, the index of the other one; else its own
 * @dropped: it is left out of the output
 * @before: text to put before it, or NULL
 * @after: and after it
 */
struct token {
	const char *text;
	int length;
	const char *file;
	int line;
	int mate;
	bool dropped;
	char *before;
	char *after;
};

/* Empty tokens lie before the first and after the last, so a look at the neighbours is safe. */
struct tokens {
	const char *text;
	struct token *at;
	int count;
};

/* @text must outlast @t. Comments and directives are no tokens. */
void tokens_read(struct tokens *t, const char *text);
/* The text with all changes made. */
char *tokens_write(const struct tokens *t);
void tokens_free(struct tokens *t);

void drop_tokens(struct tokens *t, int first, int last);
/* These take @text over. What is added later lies nearer to the token. */
void put_before(struct token *token, char *text);
void put_after(struct token *token, char *text);

bool is_name(const struct token *token);
/* @words are separated by spaces. One that ends in '*' stands for all that begin so. */
bool is_one_of(const struct token *token, const char *words);
/* Whether it comes from one of locklab's own headers. */
bool is_ours(const struct token *token);
int file_length(const struct token *token);
/* Whether @text has one of those @words, other than as a qualifier of asm. */
bool mentions(const char *text, const char *words);

static inline bool is_token(const struct token *token, const char *text)
{
	return !strncmp(token->text, text, token->length) && !text[token->length];
}

#endif
