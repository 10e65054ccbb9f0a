/* SPDX-License-Identifier: GPL-2.0 */
/* The slow path of the queued spinlock, for each lock that is built on that. */
#include <linux/spinlock.h>

/* x86 looks 512 times for a hand-over. A look that fails changes nothing, so a check takes two. */
#if _Q_PENDING_LOOPS > 2 && __LOCKLAB_WEAKEST
#undef _Q_PENDING_LOOPS
#define _Q_PENDING_LOOPS 2
#endif

#include <kernel/locking/qspinlock.c>
