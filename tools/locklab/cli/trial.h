/* SPDX-License-Identifier: GPL-2.0 */
/* A short native run of a file, before a kernel gets it. */
#ifndef LOCKLAB_CLI_TRIAL_H
#define LOCKLAB_CLI_TRIAL_H

#include "cli/batch.h"
#include "harness/run.h"

/* Those made of one file. Start with all zero. */
struct trials {
	struct trial *list;
	size_t count;
};

/* NULL, or what went wrong with @job, which @plan is for. A job that comes again is tried once. */
const char *try_job(struct trials *trials, const struct job *job, const struct locklab_plan *plan);
void trials_free(struct trials *trials);

#endif
