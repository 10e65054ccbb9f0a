/* SPDX-License-Identifier: GPL-2.0 */
/* Wake-ups that are put off. A task that is on a queue already is woken by that one. */
#ifndef LOCKLAB_CPU_LINUX_SCHED_WAKE_Q_H
#define LOCKLAB_CPU_LINUX_SCHED_WAKE_Q_H

#include <linux/sched.h>

#define wake_q_add __locklab_wake_q_add
#define wake_q_add_safe __locklab_wake_q_add_safe
#define wake_up_q __locklab_wake_up_q

struct wake_q_head;

static inline void wake_q_add(struct wake_q_head *head, struct task_struct *task);
static inline void wake_q_add_safe(struct wake_q_head *head, struct task_struct *task);
static inline void wake_up_q(struct wake_q_head *head);

#include_next <linux/sched/wake_q.h>

static inline void wake_q_add(struct wake_q_head *head, struct task_struct *task)
{
	smp_mb__before_atomic(); /* what the other queue's wake-up must show */
	if (cmpxchg_relaxed(&task->wake_q.next, NULL, WAKE_Q_TAIL))
		return;
	WRITE_ONCE(*head->lastp, &task->wake_q);
	head->lastp = &task->wake_q.next;
}

/* This takes over its caller's reference to the task. */
static inline void wake_q_add_safe(struct wake_q_head *head, struct task_struct *task)
{
	wake_q_add(head, task);
	atomic_dec(&task->usage.refs);
}

static inline void wake_up_q(struct wake_q_head *head)
{
	for (struct wake_q_node *node = head->first, *next; node != WAKE_Q_TAIL; node = next) {
		next = READ_ONCE(node->next);
		WRITE_ONCE(node->next, NULL);
		wake_up_process(container_of(node, struct task_struct, wake_q));
	}
}

#endif
