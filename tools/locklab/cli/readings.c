// SPDX-License-Identifier: GPL-2.0
/* A guess blames nobody: before a fault under one counts, the other readings are checked. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/interrupt.h"
#include "base/patterns.h"
#include "base/shell.h"
#include "check/explain/explain.h"
#include "cli/readings.h"
#include "source/llvm.h"

#define OUTPUTS "--json --trace=* --litmus=* --sarif=* --output=* --force"
#define MISREAD \
	"it fails with the calls as they were guessed, but not in every reading; say which is meant:"
#define WRITERS "--writers=* --set=writers=*"

static void add_file(struct words *command, const char *path)
{
	words_add(command, "%s%s", *path == '-' ? "./" : "", path);
}

static void add_subject(struct words *command, const struct subject *subject,
			const struct calls *calls)
{
	add_file(command, subject->path);
	for (size_t i = 0; i < subject->options->further.count; i++)
		add_file(command, subject->options->further.list[i]);
	pass_source_options(command, subject, calls);
}

static void add_given(struct words *command, const char *patterns, bool wanted)
{
	for (size_t i = 0; i < given_options.count; i++)
		if (is_named(given_options.list[i], patterns) == wanted)
			words_append(command, given_options.list[i]);
}

static bool has_writers(void)
{
	for (size_t i = 0; i < given_options.count; i++)
		if (is_named(given_options.list[i], WRITERS))
			return true;
	return false;
}

/* Gives false for a reading that cannot even be compiled. */
static bool check_reading(enum verdict *verdict, const struct subject *subject,
			  const struct calls *calls, bool after_run)
{
	int out = memory_file("result"), err = memory_file("messages"), status;
	struct words command = {};
	json_t *result;

	words_append(&command, "/proc/self/exe", "check", "--json");
	add_subject(&command, subject, calls);
	add_given(&command, after_run ? WRITERS : OUTPUTS, after_run);
	status = wait_for(spawn(&command, out, err, SIGTERM));
	lseek(out, 0, SEEK_SET);
	result = json_loadfd(out, 0, NULL);
	*verdict = judge_reading(status, !result || *text_at(result, "error"));
	json_decref(result);
	words_free(&command);
	close(out);
	close(err);
	return status != STATUS_USAGE;
}

static json_t *reading_as_json(const struct subject *subject, const struct calls *calls,
			       enum verdict verdict)
{
	struct words command = {};
	json_t *json;
	char *line;

	words_append(&command, "locklab", current_command->name);
	add_subject(&command, subject, calls);
	add_given(&command, OUTPUTS, false);
	line = join_words(&command);
	json = json_pack("{ss,so}", "result", verdict_name(verdict), "command", json_text(line));
	words_free(&command);
	free(line);
	return json;
}

static bool try_readings(const struct subject *subject, json_t *result, bool after_run)
{
	const struct source_file *source = subject->source;
	json_t *all = json_array();
	enum verdict verdict;
	bool stands = false;

	for (int i = 1; i < source->readings; i++) {
		const struct calls *calls = &source->reading[i];

		progress("%s: reading %d of %d", source->name, i + 1, source->readings);
		if ((calls->writers && has_writers()) ||
		    (!interrupted() && !check_reading(&verdict, subject, calls, after_run)))
			continue;
		if (interrupted())
			verdict = UNKNOWN;
		stands |= verdict != FAILS;
		json_array_append_new(all, reading_as_json(subject, calls, verdict));
	}
	progress_clear();
	if (stands) {
		json_array_insert_new(all, 0, reading_as_json(subject, source->reading, FAILS));
		json_object_set(result, "readings", all);
	}
	json_decref(all);
	return stands;
}

bool may_be_misread(const void *subject, json_t *result)
{
	return try_readings(subject, result, false);
}

bool run_may_be_misread(const struct subject *subject, json_t *result)
{
	enum verdict verdict;

	return subject->source->readings > 1 && has_llvm() &&
	       check_reading(&verdict, subject, subject->source->reading, true) &&
	       verdict != HOLDS && try_readings(subject, result, true);
}

void tell_readings(const json_t *result)
{
	const json_t *readings = json_object_get(result, "readings"), *reading;
	size_t i;

	if (readings)
		notice(MISREAD);
	json_array_foreach(readings, i, reading)
		fprintf(stderr, "  %s  # %s%s\n", text_at(reading, "command"),
			i ? "" : "the guess: ", text_at(reading, "result"));
}
