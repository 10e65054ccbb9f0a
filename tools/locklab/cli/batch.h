/* SPDX-License-Identifier: GPL-2.0 */
/* A series of runs on one engine: one boot of a guest, or one load of the module, for all. */
#ifndef LOCKLAB_CLI_BATCH_H
#define LOCKLAB_CLI_BATCH_H

#include "cli/cli.h"

enum engine { ENGINE_VM, ENGINE_HOST, ENGINE_NATIVE, ENGINE_SIM, ENGINES };

extern const char *const engine_names[ENGINES];

struct job {
	struct subject subject;
	struct locklab_config config;
};

/**
 * struct batch - runs to make in order
 * @engine: where
 * @kernel: the guest's kernel; NULL for the default
 * @cpus: the guest's CPUs; 0 for as many as there are cores
 * @retries: how often to repeat a benchmark that passes but is disturbed
 * @stoppable: Ctrl-C during a run ends that with a result, and not the command
 * @jobs: what to run
 * @count: how many
 * @done: called as each ends, with its result (borrowed), or with NULL and why it could not run
 * @named: if set, is told the name of a job's algorithm, where only its module shows that
 * @context: for those two
 */
struct batch {
	enum engine engine;
	const char *kernel;
	unsigned int cpus;
	unsigned int retries;
	bool stoppable;
	const struct job *jobs;
	size_t count;
	void (*done)(void *context, size_t index, json_t *result, const char *error);
	void (*named)(void *context, size_t index, const char *name);
	void *context;
};

static inline bool is_module(enum engine engine)
{
	return engine == ENGINE_VM || engine == ENGINE_HOST;
}

static inline unsigned int retries_of(const struct batch *batch, const struct job *job)
{
	return job->config.mode == LOCKLAB_BENCH ? batch->retries : 0;
}

/* Progress is shown for a lone job only; the caller of a series shows its own. */
void job_begins(const struct batch *batch, size_t index);
void job_tick(void);

#endif
