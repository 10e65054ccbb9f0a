// SPDX-License-Identifier: GPL-2.0
/* From a job to a plan, with every refusal that needs no kernel. */
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "base/compile.h"
#include "base/cpus.h"
#include "cli/plan.h"
#include "harness/catalogue.h"
#include "vm/guest.h"

/* A FILE.c that has been compiled, so that a series of jobs does it once. */
struct known_file {
	struct known_file *next;
	char *path;
	const struct locklab_algorithm *algorithm;
};

static const struct locklab_algorithm *algorithm_of(const struct subject *subject, bool native)
{
	static struct known_file *known;
	struct compiled compiled = {};
	struct known_file *file;

	if (subject->builtin)
		return subject->builtin;
	for (file = known; file; file = file->next)
		if (!strcmp(file->path, subject->path) && (file->algorithm || !native))
			return file->algorithm;
	if (native)
		compile_algorithm(&compiled, subject->path, NULL);
	else if (!try_compile_algorithm(&compiled, subject->path))
		compiled.algorithm = NULL;
	file = xcalloc(1, sizeof(*file));
	*file = (struct known_file){ known, xstrdup(subject->path), compiled.algorithm };
	known = file;
	return file->algorithm;
}

static void cpus_of_engine(cpu_set_t *set, const struct batch *batch)
{
	unsigned int count = batch->cpus ?: default_guest_cpus();

	if (batch->engine == ENGINE_NATIVE) {
		usable_cpus(set);
		return;
	}
	/* Which of the host's CPUs are online is for the module to say. */
	if (batch->engine == ENGINE_HOST)
		count = sysconf(_SC_NPROCESSORS_CONF);
	CPU_ZERO(set);
	for (unsigned int cpu = 0; cpu < min_t(unsigned int, count, CPU_SETSIZE); cpu++)
		CPU_SET(cpu, set);
}

static int plan_cpus(struct ready_job *ready, const struct batch *batch,
		     struct locklab_error *error)
{
	cpu_set_t set;
	int err;

	cpus_of_engine(&set, batch);
	if (batch->engine == ENGINE_NATIVE && !*ready->plan.config.cpus)
		leave_isolated_cpus(&set);
	err = select_cpus(&set, ready->plan.config.cpus, error);
	for (int cpu = 0; cpu < CPU_SETSIZE; cpu++)
		if (CPU_ISSET(cpu, &set))
			ready->cpus[ready->plan.cpu_count++] = (struct locklab_cpu){ .id = cpu };
	ready->plan.cpus = ready->cpus;
	return err;
}

void place_natively(struct ready_job *ready)
{
	for (unsigned int i = 0; i < ready->plan.cpu_count; i++)
		ready->cpus[i] = locate_cpu(ready->cpus[i].id);
	locklab_order_cpus(ready->cpus, ready->plan.cpu_count, ready->plan.config.placement);
	describe_machine(&ready->plan.machine);
}

static int plan_lock(struct locklab_plan *plan, struct locklab_error *error)
{
	struct locklab_guess guess = {};
	const struct locklab_algorithm *lock = locklab_find_builtin(plan->config.lock, &guess);

	if (!lock)
		return locklab_refuse_name(error, "lock", plan->config.lock, &guess,
					   "'locklab list' names them all");
	plan->lock = plan->algorithm->traits->needs_lock ? lock : NULL;
	return 0;
}

int plan_job(struct ready_job *ready, const struct batch *batch, const struct job *job,
	     struct locklab_error *error)
{
	bool native = batch->engine == ENGINE_NATIVE;
	struct locklab_plan *plan = &ready->plan;
	struct locklab_config trial;
	int err;

	*plan = (struct locklab_plan){
		.config = job->config,
		.algorithm = algorithm_of(&job->subject, native),
		.machine.engine = engine_names[batch->engine],
	};
	err = plan_cpus(ready, batch, error);
	if (err || !plan->algorithm)
		return err;
	if (native && plan->algorithm->traits->module_only)
		return locklab_refuse(error, -EINVAL, "%s runs only in the kernel; use --engine vm",
				      plan->algorithm->name);
	locklab_normalise(plan->config.algorithm, plan->algorithm->name);
	trial = plan->config;
	return plan_lock(plan, error) ?:
		       locklab_config_resolve(&trial, plan->algorithm, plan->lock, plan->cpu_count,
					      error);
}

bool job_is_refused(const struct batch *batch, const struct job *job, struct locklab_error *error)
{
	struct ready_job ready;

	return plan_job(&ready, batch, job, error);
}
