/* SPDX-License-Identifier: GPL-2.0 */
/* The machine under the checker: each operation is a call that suspends the thread. */
#ifndef LOCKLAB_MACHINE_H
#define LOCKLAB_MACHINE_H

#include <linux/atomic.h>
#include <linux/preempt.h>
#include <linux/processor.h>

#include <locklab/hooks.h>

#define __locklab_load check_load
#define __locklab_store check_store
#define __locklab_rmw check_rmw
#define __locklab_fence check_fence
#define __locklab_spin check_spin
#define __locklab_doorway check_doorway
#define locklab_impatient() check_impatient(LOCKLAB_SITE("locklab_impatient"))
#define locklab_node check_node
#define locklab_whim check_whim
#define locklab_thread_number check_thread_number
#define locklab_thread_count check_thread_count
#define locklab_kernel_only check_kernel_only
#define locklab_send check_send
#define locklab_assertion_failed check_assertion_failed

#undef __locklab_need_resched
#define __locklab_need_resched() check_impatient(LOCKLAB_SITE("need_resched"))

#undef data_race
#define data_race(expression)                                                                      \
	({                                                                                         \
		bool __before __attribute__((__cleanup__(check_racy_ends))) = check_racy_begins(); \
		(expression);                                                                      \
	})

/* Any delay is among the interleavings already, and nothing is counted or timed. */
#define locklab_delay(ns) ((void)(ns))
#define locklab_contended() ((void)0)
#define __locklab_lock_burst(burst, ...) ((void)(burst))
#define __locklab_barrier_burst(burst, ...) ((void)(burst))
#define __locklab_rwlock_burst(burst, ...) ((void)(burst))
#define __locklab_seqlock_burst(burst, ...) ((void)(burst))

#endif
