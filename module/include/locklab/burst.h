/* SPDX-License-Identifier: GPL-2.0 */
/* The loop of bench mode, which each algorithm is inlined into. */
#ifndef LOCKLAB_BURST_H
#define LOCKLAB_BURST_H

#include <locklab/thread.h>

/* The bench loop's own accesses. Being defined here, they are the kernel's and have no probes. */
static __always_inline bool __locklab_going(const int *stop)
{
	return !READ_ONCE(*stop);
}

static __always_inline void __locklab_publish(u64 *counter, u64 value)
{
	WRITE_ONCE(*counter, value);
}

static __always_inline void __locklab_increment(u64 *counter)
{
	WRITE_ONCE(*counter, READ_ONCE(*counter) + 1);
}

static __always_inline u64 __locklab_peek(const u64 *word)
{
	return READ_ONCE(*word);
}

static __always_inline void __locklab_write_data(u64 *data)
{
	u64 value = READ_ONCE(data[0]) + 1;

	for (int i = 0; i < LOCKLAB_DATA_WORDS; i++)
		WRITE_ONCE(data[i], value);
}

/* Nonzero if the words differ. */
static __always_inline u64 __locklab_copy_data(const u64 *data)
{
	u64 first = READ_ONCE(data[0]), differ = 0;

	for (int i = 1; i < LOCKLAB_DATA_WORDS; i++)
		differ |= first ^ READ_ONCE(data[i]);
	return differ;
}

/* These follow a wait and an operation. A store would slow the loop, so only a spin causes one. */
static __always_inline void __locklab_waited(struct locklab_thread *self, bool reads)
{
	if (unlikely(self->waits_long))
		locklab_long_wait_ends(reads);
}

static __always_inline void __locklab_forget_spins(struct locklab_thread *self)
{
	if (unlikely(self->has_spun)) {
		self->has_spun = false;
		self->waits_long = false;
	}
}

/* A linear congruential generator, with the constants of Numerical Recipes. */
static __always_inline bool __locklab_next_reads(struct locklab_burst *burst)
{
	burst->random = burst->random * 1664525 + 1013904223;
	return burst->random < burst->reads_below;
}

/*
 * The loop is made of macros because "flatten" inlines only
 * direct calls: an algorithm that is passed as a pointer stays a call, and
 * keeps a test at each of its probes.
 */
#define __locklab_burst(burst, operate, ...)                                  \
	do {                                                                  \
		struct locklab_thread *__self = locklab_self();               \
		struct locklab_burst __b = *(burst);                          \
		u64 __done = __self->operations, __last = __done + __b.count; \
		if (locklab_probed())                                         \
			break;                                                \
		while (__done != __last && __locklab_going(__b.stop)) {       \
			operate(__VA_ARGS__);                                 \
			__locklab_forget_spins(__self);                       \
		}                                                             \
	} while (0)

/*
 * Nothing but the counter between @lock and @unlock. The thread's own count costs a store each
 * time, but keeps stalls and lost updates exact when a thread ends inside a wait.
 */
#define __locklab_pass_lock(lock, unlock)                         \
	do {                                                      \
		lock(__b.state, __b.me, __b.n);                   \
		__locklab_waited(__self, false);                  \
		__locklab_increment(__b.counter);                 \
		__locklab_publish(&__self->operations, ++__done); \
		unlock(__b.state, __b.me, __b.n);                 \
	} while (0)

/* Here the counter is the thread's own count of arrivals. */
#define __locklab_pass_barrier(wait)                            \
	do {                                                    \
		__locklab_publish(__b.counter, ++__done);       \
		wait(__b.state, __b.me, __b.n);                 \
		__locklab_waited(__self, false);                \
		__locklab_publish(&__self->operations, __done); \
	} while (0)

#define __locklab_pass_writer(lock, unlock, write)                \
	do {                                                      \
		lock(__b.state, __b.me, __b.n);                   \
		__locklab_waited(__self, false);                  \
		write(__b.counter);                               \
		__locklab_publish(&__self->operations, ++__done); \
		__locklab_increment(&__self->writes);             \
		unlock(__b.state, __b.me, __b.n);                 \
	} while (0)

#define __locklab_pass_rwlock(enter, leave, lock, unlock)                         \
	do {                                                                      \
		if (!__locklab_next_reads(&__b)) {                                \
			__locklab_pass_writer(lock, unlock, __locklab_increment); \
			break;                                                    \
		}                                                                 \
		enter(__b.state, __b.me, __b.n);                                  \
		__locklab_waited(__self, true);                                   \
		__locklab_peek(__b.counter);                                      \
		leave(__b.state, __b.me, __b.n);                                  \
		__locklab_publish(&__self->operations, ++__done);                 \
	} while (0)

#define __locklab_pass_seqlock(begin, retry, lock, unlock)                         \
	do {                                                                       \
		unsigned int __start;                                              \
		u64 __torn;                                                        \
		if (!__locklab_next_reads(&__b)) {                                 \
			__locklab_pass_writer(lock, unlock, __locklab_write_data); \
			break;                                                     \
		}                                                                  \
		for (;;) {                                                         \
			__start = begin(__b.state, __b.me, __b.n);                 \
			__torn = __locklab_copy_data(__b.counter);                 \
			if (likely(!retry(__b.state, __b.me, __b.n, __start)))     \
				break;                                             \
			__locklab_increment(&__self->retries);                     \
			locklab_spin(__self, NULL);                                \
		}                                                                  \
		__locklab_waited(__self, true);                                    \
		if (unlikely(__torn))                                              \
			locklab_torn_copy();                                       \
		__locklab_publish(&__self->operations, ++__done);                  \
	} while (0)

#define __locklab_lock_burst(burst, ...) __locklab_burst(burst, __locklab_pass_lock, __VA_ARGS__)
#define __locklab_barrier_burst(burst, wait) __locklab_burst(burst, __locklab_pass_barrier, wait)
#define __locklab_rwlock_burst(burst, ...) \
	__locklab_burst(burst, __locklab_pass_rwlock, __VA_ARGS__)
#define __locklab_seqlock_burst(burst, ...) \
	__locklab_burst(burst, __locklab_pass_seqlock, __VA_ARGS__)

#endif
