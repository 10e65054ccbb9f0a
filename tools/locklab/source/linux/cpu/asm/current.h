/* SPDX-License-Identifier: GPL-2.0 */
/* Each CPU has one task, which is never preempted and never moves. */
#ifndef LOCKLAB_CPU_ASM_CURRENT_H
#define LOCKLAB_CPU_ASM_CURRENT_H

#include_next <asm/current.h>

struct task_struct;

/* <linux/sched.h> defines it. */
static inline struct task_struct *__locklab_current(void);

#undef current
#undef get_current
#define current __locklab_current()
#define get_current() __locklab_current()

#endif
