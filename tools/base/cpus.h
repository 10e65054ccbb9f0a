/* SPDX-License-Identifier: GPL-2.0 */
/* Sets of CPUs, and what this machine is. */
#ifndef LOCKLAB_CPUS_H
#define LOCKLAB_CPUS_H

#include <sched.h>

#include "harness/run.h"

/* The CPUs that this process may use. */
void usable_cpus(cpu_set_t *set);
unsigned int usable_cpu_count(void);

/* Cut @set down to @list, such as "0-3,8". An empty list keeps all. Returns 0 or -EINVAL. */
int select_cpus(cpu_set_t *set, const char *list, struct locklab_error *error);

/* All but the engine. */
void describe_machine(struct locklab_machine *machine);

#endif
