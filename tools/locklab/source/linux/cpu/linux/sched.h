/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the scheduler does for a lock. A task may wake for no reason, and gets no signal. A waker
 * passes a full barrier before it looks at the state, and the task one after it has been woken.
 */
#ifndef LOCKLAB_CPU_LINUX_SCHED_H
#define LOCKLAB_CPU_LINUX_SCHED_H

#undef need_resched
#undef migrate_disable
#undef migrate_enable

#include_next <linux/sched.h>

__LL_ONCE __LL_PER_CPU struct task_struct __locklab_task = { .usage = { ATOMIC_INIT(1) } };

#define __LL_NAME_TASK(task, number)                  \
	({                                            \
		struct task_struct *__named = (task); \
		__named->thread_info.cpu = (number);  \
		__named->on_cpu = 1;                  \
		__named->tgid = 1;                    \
		__named->pid = 1 + (number);          \
	})

#include <locklab/tasks.h>

static inline long __locklab_schedule(long timeout)
{
	unsigned int *word = &current->__state, state = READ_ONCE(*word);

	if (state != TASK_RUNNING && !__locklab_sleep(word, state, timeout != MAX_SCHEDULE_TIMEOUT))
		timeout = 0;
	xchg(word, TASK_RUNNING);
	return timeout;
}

static inline int __locklab_wake_up(struct task_struct *task, unsigned int states)
{
	smp_mb(); /* pairs with set_current_state() */
	if (!(READ_ONCE(task->__state) & states))
		return 0;
	WRITE_ONCE(task->__state, TASK_RUNNING);
	__locklab_wake(&task->__state);
	return 1;
}

#define schedule() ((void)__locklab_schedule(MAX_SCHEDULE_TIMEOUT))
#define schedule_preempt_disabled() schedule()
#define io_schedule() schedule()
#define schedule_timeout(timeout) __locklab_schedule(timeout)
#define io_schedule_timeout(timeout) __locklab_schedule(timeout)
#define wake_up_process(task) __locklab_wake_up(task, TASK_NORMAL)
#define wake_up_state(task, states) __locklab_wake_up(task, states)

#define need_resched() __locklab_need_resched()
#define migrate_disable() barrier()
#define migrate_enable() barrier()
#define _cond_resched()      \
	({                   \
		cpu_relax(); \
		0;           \
	})
#define yield() cpu_relax()

#endif
