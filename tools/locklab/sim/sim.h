/* SPDX-License-Identifier: GPL-2.0 */
/* The simulated engine: the harness on a machine of many cores, which counts what moves. */
#ifndef LOCKLAB_SIM_H
#define LOCKLAB_SIM_H

#include <jansson.h>

#include "sim/machine/machine.h"
#include "source/compile.h"

#define SIM_THREADS 64

/* As native_run(). @source is that of @plan's algorithm. */
json_t *sim_run(const struct locklab_plan *plan, const struct source_file *source, char **error);
/* Compile now what that would have to. */
void sim_prepare(const struct locklab_plan *plan, const struct source_file *source);

/* traffic.c: add the transfers to a run's @result; @files are the algorithm's and its lock's */
void add_traffic(json_t *result, const struct simulation *simulation,
		 const struct compiled *const files[2]);

#endif
