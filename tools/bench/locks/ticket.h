/* SPDX-License-Identifier: GPL-2.0 */
/* A ticket lock in C11, for timing the checker. */
#include <stdatomic.h>

static atomic_uint next_ticket, now_serving;

static inline void lock(void)
{
	unsigned int ticket = atomic_fetch_add_explicit(&next_ticket, 1, memory_order_relaxed);

	while (ticket != atomic_load_explicit(&now_serving, memory_order_acquire))
		;
}

static inline void unlock(void)
{
	unsigned int ticket = atomic_load_explicit(&now_serving, memory_order_relaxed);

	atomic_store_explicit(&now_serving, ticket + 1, memory_order_release);
}
