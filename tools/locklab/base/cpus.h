/* SPDX-License-Identifier: GPL-2.0 */
/* Sets of CPUs, and what this machine is. */
#ifndef LOCKLAB_CPUS_H
#define LOCKLAB_CPUS_H

#include <pthread.h>
#include <sched.h>

#include "harness/run.h"

/* The CPUs that this process may use. */
void usable_cpus(cpu_set_t *set);
unsigned int usable_cpu_count(void);

/* Cut @set down to @list, such as "0-3,8". An empty list keeps all. Returns 0 or -EINVAL. */
int select_cpus(cpu_set_t *set, const char *list, struct locklab_error *error);

/* Take out those of isolcpus= and nohz_full=, unless none would be left. */
void leave_isolated_cpus(cpu_set_t *set);

/* The core and node of one of this machine's CPUs. */
struct locklab_cpu locate_cpu(int cpu);

u64 cpu_time_ns(pthread_t thread);

/* How long a thread has run so far, and waited for a CPU; zero if the kernel does not tell. */
struct thread_times {
	u64 ran_ns;
	u64 queued_ns;
};

struct thread_times thread_times(pid_t process, pid_t thread);

/* All but the engine. */
void describe_machine(struct locklab_machine *machine);

#endif
