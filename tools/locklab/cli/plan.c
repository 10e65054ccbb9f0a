// SPDX-License-Identifier: GPL-2.0
/* From a job to a plan, with every refusal that needs no kernel. */
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "base/cpus.h"
#include "cli/plan.h"
#include "harness/catalogue.h"
#include "sim/sim.h"
#include "source/language.h"
#include "vm/guest.h"

#define ONLY_C "%.80s is %s, and the module takes only C; use --engine native or --engine sim"

/* A file that has been compiled, so that a series of jobs does it once. */
struct known_file {
	struct known_file *next;
	const struct source_file *source;
	struct compiled compiled;
};

const struct compiled *compiled_file(const struct source_file *source, bool required)
{
	static struct known_file *known;
	struct known_file *file;

	/* Without a descriptor, no kernel's headers could help. */
	required |= source->adapter || source->is_linuxs;
	for (file = known; file; file = file->next)
		if (file->source == source && (file->compiled.algorithm || !required))
			return &file->compiled;
	file = xcalloc(1, sizeof(*file));
	*file = (struct known_file){ known, source };
	if (!load_source(&file->compiled, source, !required))
		file->compiled.algorithm = NULL;
	known = file;
	return &file->compiled;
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

/* Each thread and helper has a core, and the harness deals the nodes out. */
static int plan_simulation(struct ready_job *ready, struct locklab_error *error)
{
	struct locklab_plan *plan = &ready->plan;

	if (*plan->config.cpus || plan->config.placement)
		return locklab_refuse(error, -EINVAL,
				      "%s: simulated thread i is on core i; see nodes=N",
				      *plan->config.cpus ? "cpus" : "placement");
	if (plan->config.threads > LOCKLAB_SIM_CORES)
		return locklab_refuse(error, -ERANGE,
				      "threads=%llu: the simulated machine has %d cores",
				      plan->config.threads, LOCKLAB_SIM_CORES);
	for (plan->cpus = ready->cpus; plan->cpu_count < LOCKLAB_SIM_CORES + LOCKLAB_MAX_GROUPS;
	     plan->cpu_count++)
		ready->cpus[plan->cpu_count] = (struct locklab_cpu){ .id = plan->cpu_count,
								     .core = plan->cpu_count };
	plan->machine = (struct locklab_machine){ plan->machine.engine, "none",
						  "simulated",		LOCKLAB_SIM_CORES,
						  .emulated = true,	.simulated = true };
	return 0;
}

static int refuse_latencies(const struct locklab_config *config, struct locklab_error *error)
{
	static const struct locklab_config usual = LOCKLAB_DEFAULT_CONFIG;

	if (config->hit_ps == usual.hit_ps && config->transfer_ns == usual.transfer_ns &&
	    config->remote_ns == usual.remote_ns)
		return 0;
	return locklab_refuse(error, -EINVAL,
			      "hit_ps, transfer_ns and remote_ns are for --engine sim");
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
	bool native = !is_module(batch->engine);
	struct locklab_plan *plan = &ready->plan;
	struct locklab_config trial;
	unsigned int usual;
	int err;

	if (!native && job->subject.source->language != LANGUAGE_C)
		return locklab_refuse(error, -EINVAL, ONLY_C, job->subject.path,
				      language_names[job->subject.source->language]);
	if (native && job->config.interrupts)
		return locklab_refuse(error, -EINVAL,
				      "interrupts=%s: the engine %s has none; use --engine vm",
				      locklab_interrupts_names[job->config.interrupts],
				      engine_names[batch->engine]);
	*plan = (struct locklab_plan){
		.config = job->config,
		.algorithm = job->subject.builtin ?:
				     compiled_file(job->subject.source, native)->algorithm,
		.machine.engine = engine_names[batch->engine],
	};
	if (batch->engine == ENGINE_SIM)
		err = plan_simulation(ready, error);
	else
		err = refuse_latencies(&plan->config, error) ?: plan_cpus(ready, batch, error);
	if (err || !plan->algorithm)
		return err;
	if (native && plan->algorithm->traits->module_only)
		return locklab_refuse(error, -EINVAL, "%s runs only in the kernel; use --engine vm",
				      plan->algorithm->name);
	locklab_normalise(plan->config.algorithm, plan->algorithm->name);
	trial = plan->config;
	usual = plan->machine.simulated ? SIM_THREADS : plan->cpu_count;
	err = plan_lock(plan, error);
	err = err ?: locklab_config_resolve(&trial, plan->algorithm, plan->lock, usual, error);
	if (plan->machine.simulated)
		plan->config.threads = trial.threads;
	return err;
}

bool job_is_refused(const struct batch *batch, const struct job *job, struct locklab_error *error)
{
	struct ready_job ready;

	return plan_job(&ready, batch, job, error);
}
