/* SPDX-License-Identifier: GPL-2.0 */
/* A delay is a turn of a wait, however long it is. */
#ifndef LOCKLAB_CPU_LINUX_DELAY_H
#define LOCKLAB_CPU_LINUX_DELAY_H

#include_next <linux/delay.h>

#undef ndelay
#undef udelay
#undef mdelay
#define ndelay(ns)                 \
	({                         \
		locklab_delay(ns); \
		cpu_relax();       \
	})
#define udelay(us) ndelay((us)*1000UL)
#define mdelay(ms) udelay((ms)*1000UL)
#define msleep(ms) mdelay(ms)
#define usleep_range(least, most) udelay(least)

#endif
