/* SPDX-License-Identifier: GPL-2.0 */
/* There are as many CPUs as threads, and all are online. */
#ifndef LOCKLAB_CPU_LINUX_CPUMASK_H
#define LOCKLAB_CPU_LINUX_CPUMASK_H

#include_next <linux/cpumask.h>

#undef nr_cpu_ids
#undef num_possible_cpus
#undef num_present_cpus
#undef num_online_cpus
#define nr_cpu_ids ((unsigned int)locklab_thread_count())
#define num_possible_cpus() nr_cpu_ids
#define num_present_cpus() nr_cpu_ids
#define num_online_cpus() nr_cpu_ids
#define cpu_possible(cpu) ((unsigned int)(cpu) < nr_cpu_ids)
#define cpu_present(cpu) cpu_possible(cpu)
#define cpu_online(cpu) cpu_possible(cpu)

#undef for_each_possible_cpu
#undef for_each_present_cpu
#undef for_each_online_cpu
#define for_each_possible_cpu(cpu) for ((cpu) = 0; cpu_possible(cpu); (cpu)++)
#define for_each_present_cpu(cpu) for_each_possible_cpu(cpu)
#define for_each_online_cpu(cpu) for_each_possible_cpu(cpu)

#endif
