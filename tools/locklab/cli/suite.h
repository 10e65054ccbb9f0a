/* SPDX-License-Identifier: GPL-2.0 */
/* locklab check --suite: a file with one check a line. */
#ifndef LOCKLAB_CLI_SUITE_H
#define LOCKLAB_CLI_SUITE_H

#include "cli/check_result.h"

/**
 * struct suite_line - one check
 * @number: of the line on which it begins
 * @text: its words, for people
 * @arguments: for "locklab check"
 * @expected: a bit for each property after --expect
 * @refusal: why it cannot be run, or NULL
 * @outcome: once it has ended, its "result", "messages", "elapsed_ns" and "lacked_memory"
 * @status: what that means for the suite
 */
struct suite_line {
	int number;
	char *text;
	struct words arguments;
	u32 expected;
	char *refusal;
	json_t *outcome;
	enum status status;
};

/* @time_ms is for each line, and @memory for all that run at once. */
struct suite {
	const char *path;
	char *folder;
	u64 time_ms;
	size_t memory;
	const char *trace;
	bool unfold;
	bool json;
	struct suite_line *lines;
	size_t count;
};

int suite_main(int argc, char **argv);
/* suite_read.c: fill in the folder and the lines */
void read_suite(struct suite *suite);
/* suite_work.c: give each line its outcome and status */
void run_suite(struct suite *suite);

static inline json_t *result_of(const struct suite_line *line)
{
	return json_object_get(line->outcome, "result");
}

/* What the line gives for @option, or NULL. */
static inline const char *own_option(const struct suite_line *line, const char *option)
{
	return find_option(line->arguments.count, line->arguments.list, option);
}

#endif
