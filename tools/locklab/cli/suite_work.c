// SPDX-License-Identifier: GPL-2.0
/* The lines of a suite, side by side, each as a command of its own. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <linux/kernel.h>

#include "base/cpus.h"
#include "check/explain/explain.h"
#include "check/parallel.h"
#include "cli/suite.h"

#define LEAST_SHARE (16UL << 20)

/* Lines that are run with @memory each. */
struct shift {
	const struct suite *suite;
	size_t memory;
	struct suite_line **lines;
	size_t count;
	size_t done;
};

static json_t *failure(enum status status, const char *why)
{
	return json_pack("{si,si,so}", "schema", CHECK_SCHEMA, "status", status, "error",
			 json_text(why));
}

static char *contents_of(int fd)
{
	char *path = fd_path(fd), *text = read_file(path, NULL);

	free(path);
	return text ?: xstrdup("");
}

static json_t *result_from(const char *output, int status)
{
	json_t *result = json_loads(output, 0, NULL);

	if (json_is_object(result) && number_at(result, "status") == status)
		return result;
	if (status > 128)
		return failure(STATUS_CANNOT, xasprintf("the check was ended by a signal: %s",
							strsignal(status - 128)));
	return failure(STATUS_CANNOT, "the check gave no result");
}

/* In a process of its own. The line's options come last, and so they win. */
static json_t *run_line(void *context, int index)
{
	const struct shift *shift = context;
	int out = memory_file("result"), err = memory_file("messages"), status;
	u64 start_ns = monotonic_ns();
	struct words command = {};
	char *output;

	if (chdir(shift->suite->folder))
		fail(STATUS_CANNOT, "%s: %m", shift->suite->folder);
	words_append(&command, "/proc/self/exe", "check", "--json");
	words_add(&command, "--time=%llums", shift->suite->time_ms);
	words_add(&command, "--memory=%zu", shift->memory >> 20);
	words_extend(&command, (const char *const *)shift->lines[index]->arguments.list);
	status = wait_for(spawn(&command, out, err, SIGTERM));
	output = contents_of(out);
	return json_pack("{so,so,sI,sb}", "result", result_from(output, status), "messages",
			 json_text(contents_of(err)), "elapsed_ns",
			 (json_int_t)(monotonic_ns() - start_ns), "lacked_memory",
			 status == 128 + SIGKILL || strstr(output, stop_name(STOP_MEMORY)));
}

static void take_outcome(void *context, int index, const json_t *outcome)
{
	struct shift *shift = context;

	json_decref(shift->lines[index]->outcome);
	shift->lines[index]->outcome = json_deep_copy(outcome);
	progress("%s: %zu of %zu checks", shift->suite->path, ++shift->done, shift->count);
}

static size_t own_memory(const struct suite_line *line)
{
	return strtoul(own_option(line, "--memory") ?: "0", NULL, 10) << 20;
}

static bool fits_share(const struct suite_line *line, size_t share)
{
	return !line->outcome && own_memory(line) <= share;
}

/* Or a verdict would depend on the number of cores. */
static bool needs_all(const struct suite_line *line, size_t share)
{
	return !line->outcome ||
	       (!own_memory(line) && json_is_true(json_object_get(line->outcome, "lacked_memory")));
}

static void run_shift(struct suite *suite, int workers,
		      bool (*belongs)(const struct suite_line *line, size_t share))
{
	struct shift shift = { suite, suite->memory / workers };

	for (struct suite_line *line = suite->lines; line < suite->lines + suite->count; line++)
		if (belongs(line, shift.memory))
			array_append(shift.lines, shift.count, line);
	in_parallel(&(struct tasks){ shift.count, run_line, take_outcome, &shift }, workers);
	free(shift.lines);
}

void run_suite(struct suite *suite)
{
	struct suite_line *line, *end = suite->lines + suite->count;
	int workers = clamp_t(size_t, suite->memory / LEAST_SHARE, 1,
			      min_t(size_t, usable_cpu_count(), suite->count));

	for (line = suite->lines; line < end; line++)
		if (line->refusal)
			line->outcome = json_pack("{so,ss,si}", "result",
						  failure(STATUS_USAGE, line->refusal), "messages",
						  "", "elapsed_ns", 0);
	if (workers > 1)
		run_shift(suite, workers, fits_share);
	run_shift(suite, 1, needs_all);
	progress_clear();
	for (line = suite->lines; line < end; line++)
		line->status = judge_line(number_at(result_of(line), "status"),
					  faults_of(result_of(line)), line->expected);
}
