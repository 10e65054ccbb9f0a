/* SPDX-License-Identifier: GPL-2.0 */
/* What the engines share: a job made ready. */
#ifndef LOCKLAB_PLAN_H
#define LOCKLAB_PLAN_H

#include <sched.h>

#include "cli/batch.h"
#include "harness/run.h"
#include "source/compile.h"

/* @plan.algorithm is NULL for a FILE.c that only the kernel can build. */
struct ready_job {
	struct locklab_plan plan;
	struct locklab_cpu cpus[CPU_SETSIZE];
};

/* Returns 0, or a negative error number with the refusal in @error. */
int plan_job(struct ready_job *ready, const struct batch *batch, const struct job *job,
	     struct locklab_error *error);
/*
 * Whether the batch's engine would refuse @job, and why. Nothing boots for this.
 * Only @batch's engine, kernel and CPUs are used. run_batch() asks this itself.
 */
bool job_is_refused(const struct batch *batch, const struct job *job, struct locklab_error *error);
/* The file as the native engine has it. Unless that is @required, its algorithm may be NULL. */
const struct compiled *compiled_file(const struct source_file *source, bool required);
/* The module does this for itself. */
void place_natively(struct ready_job *ready);

#endif
