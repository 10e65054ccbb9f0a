/* SPDX-License-Identifier: GPL-2.0 */
/* In a check, each task knows who it is before the threads start, so that this takes no step. */
#ifndef LOCKLAB_TASKS_H
#define LOCKLAB_TASKS_H

static __attribute__((__constructor__)) void __locklab_name_tasks(void)
{
	for (int cpu = 0; cpu < locklab_thread_count(); cpu++)
		__LL_NAME_TASK(per_cpu_ptr(&__locklab_task, cpu), cpu);
}

static inline struct task_struct *__locklab_current(void)
{
	return raw_cpu_ptr(&__locklab_task);
}

#endif
