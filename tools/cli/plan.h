/* SPDX-License-Identifier: GPL-2.0 */
/* What the engines share: a job made ready, and how its end is reported. */
#ifndef LOCKLAB_PLAN_H
#define LOCKLAB_PLAN_H

#include <sched.h>

#include "cli/engine.h"
#include "harness/run.h"
#include "source/compile.h"

/* @plan.algorithm is NULL for a FILE.c that only the kernel can build. */
struct ready_job {
	struct locklab_plan plan;
	struct locklab_cpu cpus[CPU_SETSIZE];
};

/* plan.c: returns 0, or a negative error number with the refusal in @error */
int plan_job(struct ready_job *ready, const struct batch *batch, const struct job *job,
	     struct locklab_error *error);
/* The file as the native engine has it. Unless that is @required, its algorithm may be NULL. */
const struct compiled *compiled_file(const struct source_file *source, bool required);
/* The module does this for itself. */
void place_natively(struct ready_job *ready);

/* engine.c: progress is shown for a lone job only; the caller of a series shows its own */
void job_begins(const struct batch *batch, size_t index);
void job_tick(void);

/* module_engine.c: the engines vm and host */
void run_in_module(const struct batch *batch);

#endif
