/* SPDX-License-Identifier: GPL-2.0 */
/* The machine under the checker: each operation is a call, which lower/vocabulary.c knows. */
#ifndef LOCKLAB_MACHINE_H
#define LOCKLAB_MACHINE_H

#include <locklab/thread.h>

u64 __locklab_load(const struct locklab_site *site, const void *p, int size,
		   enum locklab_order order);
void __locklab_store(const struct locklab_site *site, void *p, int size, enum locklab_order order,
		     u64 value);
u64 __locklab_rmw(const struct locklab_site *site, void *p, int size, enum locklab_order order,
		  enum locklab_rmw what, u64 value, u64 expected);
void __locklab_fence(const struct locklab_site *site, enum locklab_fence fence);
bool __locklab_impatient(const struct locklab_site *site);
void __locklab_wait(void);
void __locklab_end_doorway(void);
/* Safety has failed either way, so the thread ends even at a mere warning. */
__attribute__((__noreturn__)) void __locklab_failed(const struct locklab_site *site);
/* Say whether plain accesses count as marked. Gives what was so before. */
bool __locklab_racy(bool racy);
/*
 * Say whether this CPU's interrupts are off. Gives what was so before. It orders nothing, and is
 * not even a compiler barrier.
 */
bool __locklab_mask(bool masked);
bool __locklab_masked(void);
bool __locklab_in_handler(void);
/* The same for a thread and its handler. */
int __locklab_cpu(void);

#define __LOCKLAB_WEAKEST 1

/* A variable of a header's, which all the files of a lock share. */
#define __LL_ONCE __attribute__((__weak__))

/* Sleep while the word has that value, as futex() does. False after a time-out. */
long __locklab_raw_futex(void *word, int operation, int number, long has_time_out);
#define __locklab_sleep(word, value, may_time_out) \
	(__locklab_raw_futex(word, 0, value, may_time_out) != -ETIMEDOUT)
#define __locklab_wake(word) __locklab_raw_futex(word, 1, 1, 0)

#define __locklab_spin(site, pauses) ((void)(pauses), __locklab_wait())
#define __locklab_doorway(site) __locklab_end_doorway()
#define locklab_impatient() __locklab_impatient(LOCKLAB_SITE("locklab_impatient"))
#define locklab_assertion_failed(site, fatal) __locklab_failed(site)

#define __locklab_need_resched() __locklab_impatient(LOCKLAB_SITE("need_resched"))

static inline void __locklab_end_race(const bool *before)
{
	__locklab_racy(*before);
}

#undef data_race
#define data_race(expression)                                                                    \
	({                                                                                       \
		bool __before                                                                    \
			__attribute__((__cleanup__(__locklab_end_race))) = __locklab_racy(true); \
		(expression);                                                                    \
	})

/* Any delay is among the interleavings already, and nothing is counted or timed. */
#define locklab_delay(ns) ((void)(ns))
#define locklab_contended() ((void)0)
#define __locklab_lock_burst(burst, ...) ((void)(burst))
#define __locklab_barrier_burst(burst, ...) ((void)(burst))
#define __locklab_rwlock_burst(burst, ...) ((void)(burst))
#define __locklab_seqlock_burst(burst, ...) ((void)(burst))

#endif
