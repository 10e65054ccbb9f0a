// SPDX-License-Identifier: GPL-2.0
/* Waiters queue on one of the kernel's spinlocks, and the first waits with preemption off. */
#include <linux/spinlock.h>

#include <locklab/algorithm.h>

struct queued_lock {
	raw_spinlock_t queue;
	int held;
};

static void queued_lock_init(void *state, const struct locklab_setup *setup)
{
	raw_spin_lock_init(&((struct queued_lock *)state)->queue);
}

static void queued_lock_lock(struct queued_lock *l, int me, int n)
{
	raw_spin_lock(&l->queue);
	while (xchg(&l->held, 1))
		cpu_relax();
	raw_spin_unlock(&l->queue);
}

static void queued_lock_unlock(struct queued_lock *l, int me, int n)
{
	xchg(&l->held, 0);
}

LOCKLAB_LOCK(queued_lock) = { .init = queued_lock_init };
