// SPDX-License-Identifier: GPL-2.0
/* A suite's file. Only what concerns the suite is read here; a check reads its own options. */
#include <stdlib.h>
#include <sys/stat.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "base/decode.h"
#include "base/paths.h"
#include "base/shell.h"
#include "cli/suite.h"
#include "harness/catalogue.h"
#include "results/text.h"

static void expect_property(struct suite_line *line, const char *name)
{
	struct locklab_guess guess = {};
	struct locklab_error error;

	for (int property = 0; property < PROPERTIES; property++) {
		if (locklab_same_name(name, properties[property].key)) {
			line->expected |= BIT(property);
			return;
		}
		locklab_consider(&guess, name, properties[property].key);
	}
	locklab_refuse_name(&error, "property", name, &guess,
			    "expected such as safety, progress or fcfs");
	line->refusal = line->refusal ?: xasprintf("--expect: %s", error.text);
}

/* Gives the last word that belongs to the option. */
static char **take_expectation(struct suite_line *line, char **word)
{
	const char *equals = strchr(*word, '=');
	char *list = xstrdup(equals ? equals + 1 : word[1] ? *++word : ""), *rest = list;

	while (rest)
		expect_property(line, strsep(&rest, ","));
	free(list);
	return word;
}

static void take_arguments(struct suite_line *line, char **word)
{
	for (; *word && strcmp(*word, "--"); word++) {
		if (is_option(*word, "--expect")) {
			word = take_expectation(line, word);
			continue;
		}
		if (!line->refusal && (is_option(*word, "--suite") || is_option(*word, "--sarif") ||
				       is_option(*word, "--help") || !strncmp(*word, "-h", 2)))
			line->refusal =
				xasprintf("%.*s is for the command, not for a line of a suite",
					  (int)strcspn(*word, "="), *word);
		words_append(&line->arguments, *word);
	}
	words_extend(&line->arguments, (const char *const *)word);
}

static void take_words(struct suite_line *line, const struct words *words)
{
	bool named = !strcmp(kbasename(*words->list), "locklab") && words->count > 1;
	size_t skipped = named + locklab_same_name(words->list[named], "check");
	char *text = join_words(&(struct words){ words->list + skipped, words->count - skipped });

	line->text = printable(text);
	free(text);
	if (named && skipped == 1 && !line->refusal)
		line->refusal = xasprintf("locklab %s: a suite has only checks", words->list[1]);
	take_arguments(line, words->list + skipped);
}

static void unify_line_ends(char *text)
{
	char *kept = text;

	for (; *text; text++)
		if (strncmp(text, "\r\n", 2))
			*kept++ = *text == '\r' ? '\n' : *text;
	*kept = '\0';
}

static char *text_of(const char *path)
{
	size_t size = 0;
	char *bytes = read_file(path, &size), *text;

	if (!bytes)
		fail(STATUS_USAGE, "--suite %s: %m", path);
	text = decode_text(bytes, &size);
	if (!text || strlen(text) < size)
		fail(STATUS_USAGE, "--suite %s: expected one check a line, and this is no text",
		     path);
	unify_line_ends(text);
	free(bytes);
	return text;
}

void read_suite(struct suite *suite)
{
	char *text = text_of(suite->path);
	struct stat status;
	bool is_file = !stat(suite->path, &status) && S_ISREG(status.st_mode);
	int number = 1;

	suite->folder = is_file ? folder_of(suite->path) : xstrdup(".");
	for (const char *at = text, *from = text; *at;) {
		struct suite_line line = { number };
		struct words words = {};

		if (!split_line(&words, &at))
			line.refusal = xstrdup("a quote is not closed");
		if (words.count)
			take_words(array_append(suite->lines, suite->count, line), &words);
		words_free(&words);
		while (from < at)
			number += *from++ == '\n';
	}
	free(text);
	if (!suite->count)
		fail(STATUS_USAGE,
		     "--suite %s: it has no check; write one a line, such as 'spin.h --threads 3'",
		     suite->path);
}
