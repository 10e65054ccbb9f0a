/* SPDX-License-Identifier: GPL-2.0 */
/* The CPUs of a run, and the machine that they belong to. */
#ifndef LOCKLAB_CPUS_H
#define LOCKLAB_CPUS_H

#include "harness/run.h"

int locklab_choose_cpus(const struct locklab_config *config, struct locklab_cpu **cpus,
			struct locklab_error *error);
void locklab_describe_machine(struct locklab_machine *machine);

#endif
