/* SPDX-License-Identifier: GPL-2.0 */
/* Linux's choice for this barrier is nothing at all, or smp_mb() wherever it stands. */
#ifndef LOCKLAB_ARCH_LINUX_RCUPDATE_H
#define LOCKLAB_ARCH_LINUX_RCUPDATE_H

#include_next <linux/rcupdate.h>

#undef smp_mb__after_unlock_lock
#define smp_mb__after_unlock_lock() __LL_FENCE("smp_mb__after_unlock_lock", AFTER_ATOMIC)

#endif
