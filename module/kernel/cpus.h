/* SPDX-License-Identifier: GPL-2.0 */
/* The CPUs of a run, and the machine that they belong to. */
#ifndef LOCKLAB_CPUS_H
#define LOCKLAB_CPUS_H

#include "harness/run.h"

int locklab_choose_cpus(const char *list, unsigned int **cpus, struct locklab_error *error);
void locklab_describe_machine(struct locklab_machine *machine);

#endif
