/* SPDX-License-Identifier: GPL-2.0 */
/* The kthreads of a run: one pinned to a CPU for each worker. */
#ifndef LOCKLAB_CREW_H
#define LOCKLAB_CREW_H

#include "harness/run.h"

struct locklab_crew;

/* Returns an ERR_PTR() on failure. Follow it with one of the next two, which free the crew. */
struct locklab_crew *locklab_crew_create(struct locklab_run *run, struct locklab_error *error);
void locklab_crew_supervise(struct locklab_crew *crew);
void locklab_crew_dismiss(struct locklab_crew *crew);

/* The worker that the calling task or interrupt handler is, or NULL. */
struct locklab_worker *locklab_current_worker(void);

#endif
