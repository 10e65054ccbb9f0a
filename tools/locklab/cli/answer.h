/* SPDX-License-Identifier: GPL-2.0 */
/* The one object that --json prints, however the command ends. */
#ifndef LOCKLAB_CLI_ANSWER_H
#define LOCKLAB_CLI_ANSWER_H

#include "cli/cli.h"

/* From now on, a command that fails prints an object too. */
void promise_answer(void);
/* This is the object. It is printed at the end, when the exit status is known. */
void answer_with(json_t *result);
void give_answer(enum status status);

/* Keep what fail() says from now on, also in a child; why_failed() gives it as a new string. */
void listen_for_failure(void);
char *why_failed(void);

/* Whether an object that "check --json" has printed is a result, and not only an error. */
static inline bool has_verdicts(const json_t *answer)
{
	return json_object_get(answer, "properties");
}

#endif
