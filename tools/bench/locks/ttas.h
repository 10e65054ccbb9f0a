/* SPDX-License-Identifier: GPL-2.0 */
/* A lock in C11 that looks before each compare-and-swap, for timing the checker. */
#include <stdatomic.h>

static atomic_int taken;

static inline void lock(void)
{
	int seen;

	do {
		seen = atomic_load_explicit(&taken, memory_order_relaxed);
	} while (seen || !atomic_compare_exchange_strong_explicit(&taken, &(int){ 0 }, 1,
								  memory_order_acquire,
								  memory_order_relaxed));
}

static inline void unlock(void)
{
	atomic_store_explicit(&taken, 0, memory_order_release);
}
