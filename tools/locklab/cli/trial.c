// SPDX-License-Identifier: GPL-2.0
/* A crash or an endless loop would take a kernel with it. Natively it gets a source line. */
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "cli/plan.h"
#include "cli/trial.h"
#include "native/native.h"

#define TRIAL_MS 60

struct trial {
	struct locklab_config config;
	char *mishap;
};

static char *run_trial(const struct job *job)
{
	const struct batch native = { .engine = ENGINE_NATIVE };
	struct locklab_error refusal;
	struct ready_job ready;

	return plan_job(&ready, &native, job, &refusal) ? NULL : native_trial(&ready.plan);
}

const char *try_job(struct trials *trials, const struct job *job, const struct locklab_plan *plan)
{
	struct locklab_error refusal;
	struct job trial = *job;

	/* The number of threads is the one that the kernel's CPUs give, and not this machine's. */
	if (!plan->algorithm || locklab_config_resolve(&trial.config, plan->algorithm, plan->lock,
						       plan->cpu_count, &refusal))
		return NULL;
	memset(trial.config.cpus, 0, sizeof(trial.config.cpus));
	/* Threads stand in for the handlers. */
	if (trial.config.interrupts)
		trial.config.threads *= 2;
	trial.config.interrupts = LOCKLAB_NO_INTERRUPTS;
	trial.config.duration_ms = min_t(u64, job->config.duration_ms, TRIAL_MS);
	for (size_t i = 0; i < trials->count; i++)
		if (!memcmp(&trials->list[i].config, &trial.config, sizeof(trial.config)))
			return trials->list[i].mishap;
	return array_append(trials->list, trials->count,
			    (struct trial){ trial.config, run_trial(&trial) })
		->mishap;
}

void trials_free(struct trials *trials)
{
	while (trials->count)
		free(trials->list[--trials->count].mishap);
	free(trials->list);
}
