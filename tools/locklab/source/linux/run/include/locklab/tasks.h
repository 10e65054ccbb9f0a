/* SPDX-License-Identifier: GPL-2.0 */
/* In a run, a task learns who it is from the first look at it. */
#ifndef LOCKLAB_RUN_INCLUDE_LOCKLAB_TASKS_H
#define LOCKLAB_RUN_INCLUDE_LOCKLAB_TASKS_H

static inline struct task_struct *__locklab_current(void)
{
	struct task_struct *task = raw_cpu_ptr(&__locklab_task);

	if (unlikely(!task->pid))
		__LL_NAME_TASK(task, __locklab_cpu());
	return task;
}

#endif
