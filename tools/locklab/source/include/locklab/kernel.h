/* SPDX-License-Identifier: GPL-2.0 */
/* All of the kernel that code which was not written for locklab gets, whatever it includes. */
#ifndef LOCKLAB_KERNEL_H
#define LOCKLAB_KERNEL_H

#include <linux/export.h>
#include <linux/irqflags.h>
#include <linux/kernel.h>
#include <linux/percpu.h>
#include <linux/preempt.h>
#include <linux/prefetch.h>
#include <linux/smp.h>

#include <locklab/algorithm.h>

/* No option is set, so there is no paravirtualisation, and no statistics. */
#ifndef CONFIG_NR_CPUS
#define CONFIG_NR_CPUS __LOCKLAB_CPUS
#endif
#define CONFIG_SMP 1
#define NR_CPUS CONFIG_NR_CPUS

/* An option that is set is 1, which turns __LL_SET_ and it into one more argument. */
#define __LL_SET_1 ,
#define __LL_SECOND(first, second, ...) second
#define __LL_HAS_COMMA(text) __LL_SECOND(text 1, 0)
#define __LL_IS_ONE(value) __LL_HAS_COMMA(__LL_SET_##value)
#define IS_ENABLED(option) __LL_IS_ONE(option)

/* Such code may also have these two in an attribute, where only an empty macro does no harm. */
#undef noinline
#define noinline
#undef fallthrough
#define fallthrough

struct file;

#define __init
#define __lockfunc
#define __percpu
#define __read_mostly
#define __sched
#define __user
#define notrace

#define MODULE_AUTHOR(text) struct file
#define MODULE_DESCRIPTION MODULE_AUTHOR
#define MODULE_LICENSE MODULE_AUTHOR

/* These do nothing without an option. */
#define pr_debug(...) ((void)0)
#define pr_devel pr_debug
#define might_sleep pr_debug
#define lockdep_assert_held pr_debug
#define lockdep_assert_irqs_disabled pr_debug
#define lockdep_assert_irqs_enabled pr_debug
#define lockdep_assert_preemption_disabled pr_debug
#define lockdep_assert_preemption_enabled pr_debug
#define DECLARE_TRACEPOINT MODULE_AUTHOR
#define tracepoint_enabled(name) false
#define trace_contention_begin(lock, flags) ((void)0)
#define trace_contention_end(lock, result) ((void)0)

#endif
