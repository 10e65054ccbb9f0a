// SPDX-License-Identifier: GPL-2.0
/* A sweep under way: its runs, its checks, their records and the progress bar. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/time64.h>

#include "base/process.h"
#include "cli/answer.h"
#include "cli/sweep.h"
#include "harness/catalogue.h"
#include "results/output.h"

#define BAR_WIDTH 20

/* The runs, or the checks. The first step has no part in the pace: it may include a boot. */
struct stage {
	struct sweep *sweep;
	const char *what;
	size_t total;
	u64 first_done_ns;
	double guess_s;
};

static void show_progress(struct stage *stage, size_t done, const char *next)
{
	static const char full[] = "####################";
	int filled = BAR_WIDTH * done / stage->total;
	double step_s = stage->guess_s;
	u64 left_s;

	if (done == 1)
		stage->first_done_ns = monotonic_ns();
	if (done > 1)
		step_s = (double)(monotonic_ns() - stage->first_done_ns) / NSEC_PER_SEC /
			 (done - 1);
	left_s = step_s * (stage->total - done) + 0.99;
	progress("[%-*.*s] %zu/%zu %s, %llu:%02llu left: %s", BAR_WIDTH, filled, full, done,
		 stage->total, stage->what, left_s / 60, left_s % 60, next);
}

static json_t *new_record(const struct sweep *sweep, const char *type, size_t subject)
{
	json_t *record = json_pack("{s:s, s:i, s:s, s:s}", "format", RESULTS_FORMAT, "version",
				   RESULTS_VERSION, "type", type, "sweep", sweep->started);

	if (sweep->label)
		json_object_set_new(record, "label", json_text(sweep->label));
	add_origin(record, &sweep->subjects[subject]);
	return record;
}

/* A line goes out whole and at once, so that an interrupted sweep keeps it. Takes @record. */
static void save(struct sweep *sweep, json_t *record)
{
	char *text = json_dumps(record, JSON_COMPACT | JSON_REAL_PRECISION(12)), *line;
	struct locklab_error error;

	if (!text)
		fail(STATUS_CANNOT, "out of memory");
	line = xasprintf("%s\n", text);
	if (!strcmp(sweep->output, "-")) {
		sweep->file = stdout;
		progress_clear();
	}
	if (!sweep->file)
		sweep->file = create_output(sweep->output, sweep->force, line, strlen(line));
	else if (dprintf(fileno(sweep->file), "%s", line) < 0)
		fail(STATUS_CANNOT, "cannot write %s: %m", sweep->output);
	if (results_add(&sweep->results, record, &error))
		fail(STATUS_CANNOT, "cannot read back a result: %s", error.text);
	json_decref(record);
	free(line);
	free(text);
}

/* Takes @parameters. */
static void save_failure(struct sweep *sweep, size_t subject, json_t *parameters,
			 const char *message)
{
	json_t *record = new_record(sweep, "error", subject);

	notice("%s", message);
	json_object_set_new(record, "algorithm", json_text(sweep->names[subject]));
	json_object_set_new(record, "parameters", parameters);
	json_object_set_new(record, "message", json_text(message));
	save(sweep, record);
}

/* Those that @wanted accepts and that are not at their defaults, typed as in a run's result. */
static json_t *parameters_json(const struct locklab_config *config, bool (*wanted)(const char *))
{
	static const struct locklab_config defaults = LOCKLAB_DEFAULT_CONFIG;
	char value[LOCKLAB_VALUE_SIZE], usual[LOCKLAB_VALUE_SIZE];
	json_t *json = json_object();

	for (int i = 0; i < LOCKLAB_ALL_PARAMETERS; i++) {
		const struct locklab_parameter *parameter = &locklab_parameters[i];

		locklab_config_get(config, parameter, value);
		locklab_config_get(&defaults, parameter, usual);
		if (!strcmp(value, usual) || (wanted && !wanted(parameter->name)))
			continue;
		json_object_set_new(json, parameter->name,
				    parameter->type <= LOCKLAB_WORD ? json_text(value) :
								      json_integer(atoll(value)));
	}
	return json;
}

static size_t subject_of(const struct sweep *sweep, size_t job)
{
	size_t subject = 0;

	while (sweep->subjects[subject].path != sweep->batch.jobs[job].subject.path)
		subject++;
	return subject;
}

static void run_done(void *context, size_t index, json_t *result, const char *error)
{
	struct stage *stage = context;
	struct sweep *sweep = stage->sweep;
	size_t subject = subject_of(sweep, index), each = sweep->batch.count / sweep->repeats;

	if (result) {
		json_t *record = new_record(sweep, "run", subject);

		json_object_set_new(record, "repeat", json_integer(index / each + 1));
		json_object_set(record, "result", result);
		save(sweep, record);
	} else {
		save_failure(sweep, subject,
			     parameters_json(&sweep->batch.jobs[index].config, NULL), error);
	}
	if (index + 1 < stage->total)
		show_progress(stage, index + 1, sweep->names[subject_of(sweep, index + 1)]);
}

static void take_name(void *context, size_t index, const char *name)
{
	struct sweep *sweep = ((struct stage *)context)->sweep;

	sweep->names[subject_of(sweep, index)] = xstrdup(name);
}

static void make_runs(struct sweep *sweep)
{
	struct stage stage = { sweep, "runs", sweep->batch.count,
			       .guess_s = sweep->config.duration_ms / 1e3 };

	sweep->batch.done = run_done;
	sweep->batch.named = take_name;
	sweep->batch.context = &stage;
	show_progress(&stage, 0, sweep->names[subject_of(sweep, 0)]);
	run_batch(&sweep->batch);
}

static bool matters_to_checker(const char *name)
{
	return !strcmp(name, "groups") || !strcmp(name, "lock") || !strcmp(name, "fifo") ||
	       !strcmp(name, "nodes") || !strcmp(name, "writers");
}

/* A process of its own returns the checker's memory, and keeps a crash from the sweep. */
static json_t *call_checker(const struct sweep *sweep, size_t subject, int model,
			    json_t *parameters, char **message)
{
	int out = memory_file("result"), err = memory_file("messages");
	const struct subject *what = &sweep->subjects[subject];
	char *err_path = fd_path(err);
	struct words command = {};
	json_t *value, *result;
	const char *name;

	words_append(&command, "/proc/self/exe", "check", "--json", "--model",
		     locklab_model_names[model]);
	words_add(&command, "--time=%llums", sweep->check_time_ms);
	json_object_foreach(parameters, name, value) {
		char *text = scalar_text(value);

		words_add(&command, "--set=%s=%s", name, text);
		free(text);
	}
	pass_source_options(&command, what, &sweep->given.calls);
	words_append(&command, "--", what->builtin ? what->builtin->name : what->path);
	wait_for(spawn(&command, out, err, SIGTERM));
	lseek(out, 0, SEEK_SET);
	result = json_loadfd(out, 0, NULL);
	*message = read_file(err_path, NULL);
	words_free(&command);
	free(err_path);
	close(out);
	close(err);
	return result;
}

/* The last of the checker's messages, without its prefix. */
static const char *last_words(char *messages)
{
	const char *last = "the checker gave no result";

	while (messages) {
		const char *line = strsep(&messages, "\n");

		if (!strncmp(line, "locklab: ", strlen("locklab: ")))
			last = line + strlen("locklab: ");
	}
	return last;
}

static void make_check(struct sweep *sweep, size_t subject, int model)
{
	json_t *parameters = parameters_json(&sweep->config, matters_to_checker), *record;
	char *messages;
	json_t *result = call_checker(sweep, subject, model, parameters, &messages);

	if (has_verdicts(result)) {
		record = new_record(sweep, "check", subject);
		json_object_set_new(record, "parameters", parameters);
		json_object_set_new(record, "result", result);
		save(sweep, record);
	} else {
		json_object_set_new(parameters, "model", json_string(locklab_model_names[model]));
		save_failure(sweep, subject, parameters, last_words(messages));
		json_decref(result);
	}
	free(messages);
}

static void make_checks(struct sweep *sweep)
{
	struct stage stage = { sweep, "checks",
			       sweep->subject_count * __builtin_popcount(sweep->models),
			       .guess_s = 1 };
	size_t done = 0;

	for (size_t i = 0; i < sweep->subject_count; i++) {
		const struct locklab_algorithm *builtin = sweep->subjects[i].builtin;
		bool skipped = builtin && builtin->traits->module_only;

		if (skipped)
			notice("skipping the checks of %s: it calls the kernel", builtin->name);
		for (int model = 0; model < LOCKLAB_MODELS; model++) {
			if (!(sweep->models & 1U << model))
				continue;
			show_progress(&stage, done++, sweep->names[i]);
			if (!skipped)
				make_check(sweep, i, model);
		}
	}
}

void sweep_work(struct sweep *sweep)
{
	time_t now = time(NULL);

	strftime(sweep->started, sizeof(sweep->started), "%FT%TZ", gmtime(&now));
	if (sweep->batch.count)
		make_runs(sweep);
	if (sweep->models)
		make_checks(sweep);
	progress_clear();
	if (!sweep->file)
		fail(STATUS_USAGE, "nothing is left to run");
	close_output(sweep->file, sweep->output);
}
