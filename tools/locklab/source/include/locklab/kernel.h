/* SPDX-License-Identifier: GPL-2.0 */
/* What code from elsewhere gets that has the kernel's vocabulary beside the C library. */
#ifndef LOCKLAB_KERNEL_H
#define LOCKLAB_KERNEL_H

#include <linux/export.h>
#include <linux/irqflags.h>
#include <linux/kernel.h>

#include <locklab/algorithm.h>

#define preempt_disable() barrier()
#define preempt_enable() barrier()
#define smp_processor_id() __locklab_cpu()

/* Such code may also have these two in an attribute, where only an empty macro does no harm. */
#undef noinline
#define noinline
#undef fallthrough
#define fallthrough

#endif
