/* SPDX-License-Identifier: GPL-2.0 */
/* Mellor-Crummey and Scott's queue lock in C11, for timing the checker. */
#include <stdatomic.h>
#include <stddef.h>

struct node {
	struct node *_Atomic heir;
	atomic_int blocked;
};

static struct node *_Atomic last;

static inline void lock(struct node *me)
{
	struct node *before;

	atomic_store_explicit(&me->heir, NULL, memory_order_relaxed);
	atomic_store_explicit(&me->blocked, 1, memory_order_relaxed);
	before = atomic_exchange_explicit(&last, me, memory_order_acq_rel);
	if (before) {
		atomic_store_explicit(&before->heir, me, memory_order_release);
		while (atomic_load_explicit(&me->blocked, memory_order_acquire))
			;
	}
}

static inline void unlock(struct node *me)
{
	struct node *heir = atomic_load_explicit(&me->heir, memory_order_acquire), *alone = me;

	if (!heir) {
		if (atomic_compare_exchange_strong_explicit(&last, &alone, NULL,
							    memory_order_release,
							    memory_order_relaxed))
			return;
		do
			heir = atomic_load_explicit(&me->heir, memory_order_acquire);
		while (!heir);
	}
	atomic_store_explicit(&heir->blocked, 0, memory_order_release);
}
