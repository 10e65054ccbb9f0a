// SPDX-License-Identifier: GPL-2.0
/* From a sweep's algorithms and lists to its runs. */
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "base/cpus.h"
#include "cli/plan.h"
#include "cli/sweep.h"
#include "harness/catalogue.h"
#include "sim/sim.h"

#define MAX_RUNS 1000000

static struct axis *axis_of(struct sweep *sweep, const char *name)
{
	struct locklab_error error;
	const struct locklab_parameter *parameter = locklab_find_parameter(name, &error);

	if (!parameter)
		fail(STATUS_USAGE, "%s", error.text);
	sweep->axes[parameter - locklab_parameters].parameter = parameter;
	return &sweep->axes[parameter - locklab_parameters];
}

void sweep_vary(struct sweep *sweep, const char *parameter, const char *list)
{
	struct axis *axis = axis_of(sweep, parameter);
	struct locklab_error error;

	if (!is_setting(axis->parameter->name) && strcmp(axis->parameter->name, "threads") &&
	    strcmp(axis->parameter->name, "mode"))
		fail(STATUS_USAGE, "--vary %s: results are not told apart by it",
		     axis->parameter->name);
	if (axis_add_list(axis, list, &error))
		fail(STATUS_USAGE, "%s", error.text);
}

static void add_subject(struct sweep *sweep, struct subject subject)
{
	for (size_t i = 0; i < sweep->subject_count; i++)
		if (!strcmp(sweep->subjects[i].path, subject.path))
			return;
	sweep->subjects = xrealloc(sweep->subjects, (sweep->subject_count + 1) * sizeof(subject));
	sweep->subjects[sweep->subject_count++] = subject;
}

/* A kind stands for its sound algorithms, so that a benchmark is not a list of faults. */
static bool belongs(const struct locklab_algorithm *algorithm, const char *word)
{
	const char *kind = locklab_kind_names[algorithm->kind];
	char kinds[LOCKLAB_NAME_SIZE];

	if (locklab_same_name(word, "all"))
		return true;
	if (algorithm->traits->flaw)
		return locklab_same_name(word, "flawed");
	snprintf(kinds, sizeof(kinds), "%ss", kind);
	return locklab_same_name(word, kind) || locklab_same_name(word, kinds);
}

static void add_word(struct sweep *sweep, const char *word)
{
	const struct locklab_algorithm *algorithm;
	struct subject subject;
	bool found = false;

	for (unsigned int i = 0; (algorithm = locklab_builtin(i)); i++) {
		if (!belongs(algorithm, word))
			continue;
		add_subject(sweep, builtin_subject(algorithm));
		found = true;
	}
	if (found)
		return;
	find_subject(&subject, word, &sweep->given);
	tell_notes(subject.source);
	add_subject(sweep, subject);
}

/* Names may be joined by commas, as values are. A path is taken whole. */
void sweep_add_subjects(struct sweep *sweep, const char *argument)
{
	char *rest = xstrdup(argument);

	if (strpbrk(argument, "./"))
		add_word(sweep, rest);
	else
		while (rest)
			add_word(sweep, strsep(&rest, ","));
}

/* There is one thread to read beside the most writers that are asked for. */
static unsigned int fewest_threads(struct sweep *sweep)
{
	const struct axis *axis = axis_of(sweep, "writers");
	u64 writers = axis->count ? 0 : sweep->config.writers;

	for (size_t i = 0; i < axis->count; i++)
		writers = max(writers, strtoull(axis->values[i], NULL, 10));
	return min_t(u64, writers + 1, LOCKLAB_MAX_THREADS);
}

/* 1, 2, 4 and so on, and the number of CPUs. */
static void choose_threads(struct sweep *sweep)
{
	struct axis *axis = axis_of(sweep, "threads");
	unsigned int most = sweep->batch.cpus ?: usable_cpu_count(), least = fewest_threads(sweep);
	struct locklab_error error;
	cpu_set_t set;

	if (axis->count || sweep->config.threads)
		return;
	sweep->chose_threads = true;
	usable_cpus(&set);
	if (*sweep->config.cpus && !select_cpus(&set, sweep->config.cpus, &error))
		most = CPU_COUNT(&set);
	most = sweep->batch.engine == ENGINE_SIM ? SIM_THREADS : max(most, 2U);
	most = max(most, least);
	for (unsigned int threads = 1; threads < 2 * most; threads *= 2)
		sweep_vary(sweep, "threads", as_count(clamp(threads, least, most)).text);
}

static size_t count_combinations(const struct sweep *sweep)
{
	size_t count = 1;

	for (int i = 0; i < LOCKLAB_ALL_PARAMETERS; i++) {
		count *= sweep->axes[i].count ?: 1;
		if ((double)count * sweep->subject_count * max(sweep->repeats, 1ULL) > MAX_RUNS)
			fail(STATUS_USAGE, "the limit is %d runs a sweep; shorten a list",
			     MAX_RUNS);
	}
	return count;
}

static struct job make_job(const struct sweep *sweep, size_t subject, size_t combination)
{
	struct job job = { sweep->subjects[subject], sweep->config };

	for (const struct axis *axis = sweep->axes; axis < sweep->axes + LOCKLAB_ALL_PARAMETERS;
	     axis++) {
		if (!axis->count)
			continue;
		set_parameter(&job.config, axis->parameter->name,
			      axis->values[combination % axis->count]);
		combination /= axis->count;
	}
	return job;
}

static void name_subject(struct sweep *sweep, size_t index)
{
	struct job job = make_job(sweep, index, 0);
	struct locklab_error error;
	struct ready_job ready;

	plan_job(&ready, &sweep->batch, &job, &error);
	sweep->names[index] = ready.plan.algorithm ? ready.plan.algorithm->name : job.subject.path;
}

static bool is_refused(const struct sweep *sweep, const struct job *job,
		       struct locklab_error *error)
{
	if (sweep->chose_threads && job->subject.source->numbered &&
	    job->config.threads > max(job->config.writers + 1, 2ULL))
		return locklab_refuse(error, -EINVAL, "it may be meant for two; see --threads");
	return job_is_refused(&sweep->batch, job, error);
}

/* Returns how many of the subject's measurements the engine takes. */
static size_t plan_subject(const struct sweep *sweep, size_t subject, struct job *jobs)
{
	size_t combinations = count_combinations(sweep), count = 0;
	struct locklab_error first = {}, error;

	for (size_t i = 0; i < combinations; i++) {
		jobs[count] = make_job(sweep, subject, i);
		if (!is_refused(sweep, &jobs[count], &error))
			count++;
		else if (!*first.text)
			first = error;
	}
	if (count < combinations)
		notice("skipping %zu of %zu measurements of %s: %s", combinations - count,
		       combinations, sweep->names[subject], first.text);
	return count;
}

/* Every repeat goes through all measurements, so a slow spell of the machine hits them alike. */
void sweep_plan(struct sweep *sweep)
{
	size_t count = 0;
	struct job *jobs;

	choose_threads(sweep);
	jobs = xcalloc(count_combinations(sweep) * sweep->subject_count * sweep->repeats + 1,
		       sizeof(*jobs));
	sweep->names = xcalloc(sweep->subject_count, sizeof(*sweep->names));
	for (size_t i = 0; i < sweep->subject_count; i++)
		name_subject(sweep, i);
	for (size_t i = 0; sweep->repeats && i < sweep->subject_count; i++)
		count += plan_subject(sweep, i, jobs + count);
	if (!count && !sweep->models)
		fail(STATUS_USAGE, "nothing is left to run");
	for (u64 repeat = 1; repeat < sweep->repeats; repeat++)
		memcpy(jobs + repeat * count, jobs, count * sizeof(*jobs));
	sweep->batch.jobs = jobs;
	sweep->batch.count = count * sweep->repeats;
}
