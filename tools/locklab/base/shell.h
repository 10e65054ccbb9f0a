/* SPDX-License-Identifier: GPL-2.0 */
/* Words as a shell splits them: quotes, backslashes and comments, but no expansion. */
#ifndef LOCKLAB_SHELL_H
#define LOCKLAB_SHELL_H

#include "base/process.h"

/* Add the words of the line at *@text, and move that past it. False if a quote is not closed. */
bool split_line(struct words *words, const char **text);
/* The same for all lines. */
bool split_text(struct words *words, const char *text);
/* A new string that split_line() would make @words of. */
char *join_words(const struct words *words);

#endif
