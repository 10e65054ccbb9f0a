// SPDX-License-Identifier: GPL-2.0
/*
 * The kernel's own raw_spinlock_t, as the baseline: a queued spinlock on x86
 * and arm64. Its waiting is out of locklab's sight, so no spins are counted,
 * and a failed first attempt is what shows contention.
 */
#include <linux/spinlock.h>

#include <locklab/algorithm.h>

struct kernel_spinlock {
	raw_spinlock_t lock;
};

static struct lock_class_key kernel_spinlock_keys[LOCKLAB_LOCK_CLASSES];

static void kernel_spinlock_init(void *state, const struct locklab_setup *setup)
{
	struct kernel_spinlock *s = state;

	raw_spin_lock_init(&s->lock);
	lockdep_set_class(&s->lock, &kernel_spinlock_keys[setup->lock_class]);
}

static void kernel_spinlock_lock(struct kernel_spinlock *s, int me, int n)
{
	if (!raw_spin_trylock(&s->lock)) {
		locklab_contended();
		raw_spin_lock(&s->lock);
	}
	/* For sparse, which cannot follow a lock through a table of operations. */
	__release(&s->lock);
}

static void kernel_spinlock_unlock(struct kernel_spinlock *s, int me, int n)
{
	__acquire(&s->lock);
	raw_spin_unlock(&s->lock);
}

LOCKLAB_LOCK(kernel_spinlock) = {
	.summary = "The running kernel's raw_spinlock_t, as the baseline",
	.origin = "Linux",
	.init = kernel_spinlock_init,
	.module_only = true,
	.claims = LOCKLAB_SOUND,
};
