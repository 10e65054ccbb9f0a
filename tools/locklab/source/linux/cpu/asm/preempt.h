/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A CPU's count, with the context that it is in. A lock's caller may have turned bottom halves
 * off, so in_interrupt() can give either answer.
 */
#ifndef LOCKLAB_CPU_ASM_PREEMPT_H
#define LOCKLAB_CPU_ASM_PREEMPT_H

#include <linux/thread_info.h>

#include <asm/percpu.h>

__LL_ONCE __LL_PER_CPU int __locklab_preempt_count;
/* From Linux 7.3 on, the flags that go with a count of local_interrupt_disable(). */
__weak __LL_PER_CPU unsigned long local_interrupt_disable_state;

#define __LL_PREEMPT_COUNT (*raw_cpu_ptr(&__locklab_preempt_count))
#define __LL_CONTEXT              \
	(__locklab_in_handler() ? \
		 HARDIRQ_OFFSET : \
		 locklab_whim(LOCKLAB_SITE("in_interrupt")) * SOFTIRQ_DISABLE_OFFSET)

#define PREEMPT_ENABLED 0
#define preempt_count() (__LL_PREEMPT_COUNT | __LL_CONTEXT)
#define __preempt_count_add(value) ((void)(__LL_PREEMPT_COUNT += (value)))
#define __preempt_count_sub(value) __preempt_count_add(-(value))
#define __preempt_count_add_return(value) (__LL_PREEMPT_COUNT += (value))
#define __preempt_count_sub_return(value) __preempt_count_add_return(-(value))
#define __preempt_count_dec_and_test() (__preempt_count_sub(1), false)
#define __preempt_schedule() ((void)0)
#define __preempt_schedule_notrace() ((void)0)
#define should_resched(offset) false
#define set_preempt_need_resched() ((void)0)
#define clear_preempt_need_resched() ((void)0)
#define test_preempt_need_resched() false

#endif
