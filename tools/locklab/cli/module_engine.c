// SPDX-License-Identifier: GPL-2.0
/* The engines vm and host: a batch becomes one shell script, which prints the results. */
#include <math.h>
#include <sys/socket.h>
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "base/interrupt.h"
#include "cli/file_module.h"
#include "cli/host.h"
#include "cli/module_engine.h"
#include "cli/plan.h"
#include "cli/trial.h"
#include "harness/report.h"
#include "results/text.h"
#include "vm/initramfs.h"
#include "vm/vcpus.h"

/* What a run may take beyond its duration on a busy machine, before the guest counts as hung. */
#define SLACK_MS 120000
#define SLACK_PER_THREAD_MS 100

/* A FILE.c as a module: where the script finds it, its algorithm's name, or why it must not run. */
struct file_module {
	struct file_module *next;
	const struct source_file *source;
	char *path;
	char name[LOCKLAB_NAME_SIZE];
	char *refusal;
	struct trials trials;
};

/* A job as a line of the script, which is empty if there is a reason why it cannot run. */
struct order {
	char *line;
	char *refusal;
};

/**
 * struct series - a batch under way
 * @batch: the jobs
 * @guest: where they run, unless on the host
 * @files: those that have been built
 * @orders: one for each job
 * @next: the first job that is not done
 * @waits: those of the guest's CPUs at the start and the end of the latest run
 */
struct series {
	const struct batch *batch;
	struct guest guest;
	struct file_module *files;
	struct order *orders;
	size_t next;
	struct vcpu_waits waits[2];
};

static void build_file(struct series *series, struct file_module *file)
{
	bool host = series->batch->engine == ENGINE_HOST;
	char *kernel = host ? host_kdir() : xasprintf("%s/build", guest_kernel(&series->guest));
	char *built;

	built = build_file_module(kernel, file->source, file->name, &file->refusal);
	free(kernel);
	file->path = built;
	if (host || !built)
		return;
	file->path = xasprintf("/file%zu.ko", series->guest.files.count / 2);
	words_append(&series->guest.files, built, file->path + 1);
	free(built);
}

static struct file_module *module_of(struct series *series, const struct job *job,
				     const struct locklab_plan *plan)
{
	const struct source_file *source = job->subject.source;
	struct file_module *file;

	for (file = series->files; file; file = file->next)
		if (file->source == source)
			return file;
	file = xcalloc(1, sizeof(*file));
	*file = (struct file_module){ series->files, source, .refusal = why_no_module(source) };
	series->files = file;
	if (!file->refusal)
		build_file(series, file);
	if (*file->name && series->batch->named)
		series->batch->named(series->batch->context, job - series->batch->jobs, file->name);
	if (!file->refusal && (!plan->algorithm || plan->algorithm->traits->module_only))
		notice("%s needs a kernel, so it goes there without a trial in user space",
		       source->path);
	return file;
}

/* Returns NULL, or why the job cannot run. */
static char *write_job(struct series *series, const struct job *job, FILE *script)
{
	struct file_module *file = NULL;
	char value[LOCKLAB_VALUE_SIZE];
	struct locklab_error refusal;
	struct ready_job ready;

	if (plan_job(&ready, series->batch, job, &refusal))
		return xstrdup(refusal.text);
	if (!job->subject.builtin) {
		const char *mishap;

		file = module_of(series, job, &ready.plan);
		mishap = file->refusal ?: try_job(&file->trials, job, &ready.plan);
		if (mishap)
			return xstrdup(mishap);
		locklab_normalise(ready.plan.config.algorithm, file->name);
	}
	fputs("job", script);
	put_shell_word(script, file ? file->path : "");
	fprintf(script, " %u", retries_of(series->batch, job));
	for (int i = 0; i < LOCKLAB_PARAMETERS; i++) {
		char *setting;

		locklab_config_get(&ready.plan.config, &locklab_parameters[i], value);
		setting = xasprintf("%s=%s", locklab_parameters[i].name, value);
		put_shell_word(script, setting);
		free(setting);
	}
	fputc('\n', script);
	return NULL;
}

static void write_orders(struct series *series)
{
	for (size_t i = 0; i < series->batch->count; i++) {
		struct buffer line;

		buffer_open(&line);
		series->orders[i].refusal = write_job(series, &series->batch->jobs[i], line.file);
		series->orders[i].line = buffer_close(&line);
	}
}

/* For the jobs that are left. */
static void write_script(const struct series *series, const char *path)
{
	char *start_path = data_path("tools/vm/jobs.sh"), *start = read_file(start_path, NULL);
	FILE *script = fopen(path, "we");

	if (!start || !script)
		fail(STATUS_CANNOT, "%s: %m", start ? path : start_path);
	fputs(start, script);
	for (size_t i = series->next; i < series->batch->count; i++)
		fputs(series->orders[i].line, script);
	if (fclose(script))
		fail(STATUS_CANNOT, "cannot write the list of runs: %m");
	free(start_path);
	free(start);
}

/* Report the refused jobs in their turn, and get ready for the next that runs. */
static void advance(struct series *series)
{
	const struct batch *batch = series->batch;
	const struct locklab_config *config;

	for (; series->next < batch->count && series->orders[series->next].refusal; series->next++)
		batch->done(batch->context, series->next, NULL,
			    series->orders[series->next].refusal);
	job_begins(batch, series->next);
	if (series->next == batch->count)
		return;
	config = &batch->jobs[series->next].config;
	series->guest.timeout_ms = config->duration_ms + SLACK_MS +
				   config->threads * SLACK_PER_THREAD_MS;
}

/* A guest without KVM is not told of stolen time, but the host knows how long its CPUs waited. */
static void add_stolen_time(const struct series *series, json_t *result)
{
	double share = json_number_value(json_object_get(result, "off_cpu_share")), stolen = 0;
	const json_t *thread;
	size_t i;

	if (!json_is_true(json_object_get(json_object_get(result, "machine"), "emulated")))
		return;
	json_array_foreach(json_object_get(result, "per_thread"), i, thread) {
		unsigned int cpu = json_integer_value(json_object_get(thread, "cpu"));

		if (cpu < GUEST_MAX_CPUS)
			stolen = fmax(stolen,
				      stolen_share(&series->waits[0], &series->waits[1], cpu));
	}
	share = round(1e6 * (1 - (1 - share) * (1 - stolen)));
	json_object_set_new(result, "off_cpu_share", json_real(share / 1e6));
	json_object_set_new(result, "disturbed", json_boolean(share > LOCKLAB_DISTURBED_PPM));
}

static void take_line(void *context, char *text)
{
	struct series *series = context;
	const struct batch *batch = series->batch;
	json_t *result = strncmp(text, "result ", 7) ? NULL : json_loads(text + 7, 0, NULL);

	if (!strcmp(text, "start") || !strcmp(text, "end")) {
		if (batch->stoppable)
			catch_interrupt();
		series->waits[*text == 'e'] = vcpu_waits(&series->guest);
		return;
	}
	if (series->next == batch->count || (!result && strncmp(text, "error ", 6)))
		fail(STATUS_CANNOT, "the module gave no result, but: %.200s", text);
	/* The module cannot tell a guest from a machine of one's own. */
	json_object_set_new(json_object_get(result, "machine"), "engine",
			    json_string(engine_names[batch->engine]));
	if (batch->engine == ENGINE_VM)
		add_stolen_time(series, result);
	batch->done(batch->context, series->next++, result, result ? NULL : text + 6);
	json_decref(result);
	advance(series);
}

/* A request to stop is made again at each tick, since it could come before the start. */
static void tick(void *context)
{
	const struct series *series = context;

	job_tick();
	if (interrupted() && series->batch->engine == ENGINE_HOST)
		host_stop();
	else if (interrupted())
		send(series->guest.input, "stop\n", 5, MSG_DONTWAIT | MSG_NOSIGNAL);
}

/* A guest that dies is the error of the run that it was making. The others get a new one. */
static void run_in_guests(struct series *series, const char *script)
{
	const struct batch *batch = series->batch;
	char *death;

	words_append(&series->guest.files, script, "jobs.sh");
	words_append(&series->guest.command, "sh", "-c",
		     "insmod /locklab.ko || exit; exec 3<&0\n"
		     "while read -r word; do echo $word >/sys/kernel/locklab/control; done <&3 &\n"
		     ". /jobs.sh");
	while (series->next < batch->count) {
		write_script(series, script);
		try_guest(&series->guest, &death);
		if (!death)
			return;
		if (series->next == batch->count)
			fail(STATUS_CANNOT, "%s", death);
		batch->done(batch->context, series->next++, NULL, death);
		free(death);
		advance(series);
	}
}

static void run_script(struct series *series)
{
	int fd = memory_file("jobs");
	char *script = fd_path(fd);

	if (series->batch->engine == ENGINE_HOST) {
		write_script(series, script);
		host_run(script, &(struct lines){ take_line, series }, tick);
	} else {
		run_in_guests(series, script);
	}
	free(script);
	close(fd);
}

static void free_series(struct series *series)
{
	while (series->files) {
		struct file_module *file = series->files;

		series->files = file->next;
		trials_free(&file->trials);
		free(file->refusal);
		free(file->path);
		free(file);
	}
	words_free(&series->guest.command);
	words_free(&series->guest.files);
	free(series->guest.folder);
	for (size_t i = 0; i < series->batch->count; i++) {
		free(series->orders[i].line);
		free(series->orders[i].refusal);
	}
	free(series->orders);
}

void run_in_module(const struct batch *batch)
{
	struct series series = {
		.batch = batch,
		.orders = xcalloc(batch->count, sizeof(*series.orders)),
		.guest = {
			.kernel = batch->kernel,
			.cpus = batch->cpus,
			.memory_mib = GUEST_MEMORY_MIB,
			.line = take_line,
			.tick = tick,
			.context = &series,
		},
	};

	if (batch->engine == ENGINE_HOST)
		host_check();
	write_orders(&series);
	advance(&series);
	if (series.next < batch->count)
		run_script(&series);
	if (series.next < batch->count)
		fail(STATUS_CANNOT, "the module made only %zu of %zu runs", series.next,
		     batch->count);
	free_series(&series);
}
