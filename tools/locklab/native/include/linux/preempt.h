/* SPDX-License-Identifier: GPL-2.0 */
/* No thread shares its per-CPU data with another, so there is nothing to disable. */
#ifndef LOCKLAB_LINUX_PREEMPT_H
#define LOCKLAB_LINUX_PREEMPT_H

#include <locklab/thread.h>

#define preempt_disable() barrier()
#define preempt_enable() barrier()
#define preempt_enable_no_resched() barrier()
#define migrate_disable() barrier()
#define migrate_enable() barrier()
#define local_bh_disable() barrier()
#define local_bh_enable() barrier()

/* Only the checker's <locklab/foreign.h> defines that, and a check has no handlers. */
#ifdef __LL_READS
#define __LOCKLAB_INTERRUPTS 0
#define in_interrupt() locklab_whim(LOCKLAB_SITE("in_interrupt"))
#else
#define __LOCKLAB_INTERRUPTS 1
#define in_interrupt() \
	(locklab_has_handlers() ? locklab_in_handler() : locklab_whim(LOCKLAB_SITE("in_interrupt")))
#endif

#define need_resched() __locklab_need_resched()
#define __locklab_need_resched() locklab_impatient()

#endif
