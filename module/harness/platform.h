/* SPDX-License-Identifier: GPL-2.0 */
/* What the harness needs from an engine: kthreads in the module, pthreads natively. */
#ifndef LOCKLAB_PLATFORM_H
#define LOCKLAB_PLATFORM_H

#include <linux/compiler.h>
#include <linux/types.h>

struct locklab_worker;

/* A cheap monotonic clock. */
u64 locklab_now_ns(void);
int locklab_current_cpu(void);

/* Zeroed and aligned to a cache line at least, or NULL. */
void *locklab_alloc(size_t size);
void locklab_free(void *memory);

/* False while the algorithm has preemption or interrupts off; the next three need true. */
bool locklab_may_schedule(void);
/* Let the scheduler run if it wants to. */
void locklab_breathe(void);
/* Let another thread of this CPU run. */
void locklab_yield(void);
void locklab_sleep_us(unsigned int us);

/*
 * End the calling worker, wherever it is. Its stack stays until all have ended.
 * Not marked __noreturn, because objtool knows only the kernel's own such functions.
 */
void locklab_exit(struct locklab_worker *worker);

#endif
