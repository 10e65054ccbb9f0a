// SPDX-License-Identifier: GPL-2.0
/* A flag that one of the kernel's spinlocks guards. The descriptor says nothing of that. */
#include <linux/spinlock.h>

#include <locklab/algorithm.h>

struct on_spinlock {
	raw_spinlock_t guard;
	bool held;
};

static void on_spinlock_init(void *state, const struct locklab_setup *setup)
{
	raw_spin_lock_init(&((struct on_spinlock *)state)->guard);
}

static bool try_to_take(struct on_spinlock *l)
{
	bool was_held;

	raw_spin_lock(&l->guard);
	was_held = READ_ONCE(l->held);
	WRITE_ONCE(l->held, true);
	raw_spin_unlock(&l->guard);
	return !was_held;
}

static void on_spinlock_lock(struct on_spinlock *l, int me, int n)
{
	while (!try_to_take(l))
		cpu_relax();
}

static void on_spinlock_unlock(struct on_spinlock *l, int me, int n)
{
	raw_spin_lock(&l->guard);
	WRITE_ONCE(l->held, false);
	raw_spin_unlock(&l->guard);
}

LOCKLAB_LOCK(on_spinlock) = { .init = on_spinlock_init };
