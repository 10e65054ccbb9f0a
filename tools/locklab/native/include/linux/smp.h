/* SPDX-License-Identifier: GPL-2.0 */
/* Each thread counts as a CPU of its own. */
#ifndef LOCKLAB_LINUX_SMP_H
#define LOCKLAB_LINUX_SMP_H

#include <linux/preempt.h>

#define smp_processor_id() locklab_thread_number()
#define raw_smp_processor_id() locklab_thread_number()
#define get_cpu() locklab_thread_number()
#define put_cpu() barrier()

#define nr_cpu_ids locklab_thread_count()
#define num_possible_cpus() nr_cpu_ids
#define num_online_cpus() nr_cpu_ids
#define for_each_possible_cpu(cpu) for ((cpu) = 0; (cpu) < nr_cpu_ids; (cpu)++)
#define for_each_online_cpu for_each_possible_cpu

static inline bool vcpu_is_preempted(int cpu)
{
	return false;
}

#endif
