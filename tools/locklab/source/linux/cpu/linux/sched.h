/* SPDX-License-Identifier: GPL-2.0 */
/* What the scheduler would do for a lock. */
#ifndef LOCKLAB_CPU_LINUX_SCHED_H
#define LOCKLAB_CPU_LINUX_SCHED_H

#include_next <linux/sched.h>

static DEFINE_PER_CPU(struct task_struct, __locklab_task);

static inline struct task_struct *__locklab_current(void)
{
	return raw_cpu_ptr(&__locklab_task);
}

#define need_resched() __locklab_need_resched()

#endif
