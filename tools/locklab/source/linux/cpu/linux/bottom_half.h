/* SPDX-License-Identifier: GPL-2.0 */
/* No softirq is ever pending. */
#ifndef LOCKLAB_CPU_LINUX_BOTTOM_HALF_H
#define LOCKLAB_CPU_LINUX_BOTTOM_HALF_H

#include <linux/preempt.h>

static inline void __local_bh_enable_ip(unsigned long ip, unsigned int count)
{
	barrier();
	preempt_count_sub(count);
}

#include_next <linux/bottom_half.h>

#endif
