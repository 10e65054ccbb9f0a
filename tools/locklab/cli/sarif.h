/* SPDX-License-Identifier: GPL-2.0 */
/* The log that --sarif writes. Without promise_sarif(), the other two do nothing. */
#ifndef LOCKLAB_CLI_SARIF_H
#define LOCKLAB_CLI_SARIF_H

#include "cli/cli.h"

/**
 * struct logged_check - a check, on its own or as a line of a suite
 * @result: what it has printed with --json
 * @status: its own; in a suite, that of its line
 * @folder: where it has run
 * @suite: the suite's file, or NULL
 * @line: its number there
 * @expected: a bit for each property that the line expects to fail
 * @why: it is bad or undecided, if it is
 */
struct logged_check {
	const json_t *result;
	enum status status;
	const char *folder;
	const char *suite;
	int line;
	u32 expected;
	const char *why;
};

/* Refuses a @path that cannot be written. A command that fails later still writes the log. */
void promise_sarif(const char *path);
void log_check(const struct logged_check *check);
void save_sarif(enum status status);

#endif
