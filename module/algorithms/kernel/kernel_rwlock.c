// SPDX-License-Identifier: GPL-2.0
/*
 * The kernel's own rwlock_t, as the baseline: a queued one on x86 and arm64.
 * A failed first attempt is what shows contention.
 */
#include <linux/spinlock.h>

#include <locklab/algorithm.h>

struct kernel_rwlock {
	rwlock_t lock;
};

static struct lock_class_key kernel_rwlock_keys[LOCKLAB_LOCK_CLASSES];

static void kernel_rwlock_init(void *state, const struct locklab_setup *setup)
{
	struct kernel_rwlock *l = state;

	rwlock_init(&l->lock);
	lockdep_set_class(&l->lock, &kernel_rwlock_keys[setup->lock_class]);
}

static void kernel_rwlock_read_lock(struct kernel_rwlock *l, int me, int n)
{
	if (!read_trylock(&l->lock)) {
		locklab_contended();
		read_lock(&l->lock);
	}
	/* For sparse, which cannot follow a lock through a table of operations. */
	__release(&l->lock);
}

static void kernel_rwlock_read_unlock(struct kernel_rwlock *l, int me, int n)
{
	__acquire(&l->lock);
	read_unlock(&l->lock);
}

static void kernel_rwlock_write_lock(struct kernel_rwlock *l, int me, int n)
{
	if (!write_trylock(&l->lock)) {
		locklab_contended();
		write_lock(&l->lock);
	}
	__release(&l->lock);
}

static void kernel_rwlock_write_unlock(struct kernel_rwlock *l, int me, int n)
{
	__acquire(&l->lock);
	write_unlock(&l->lock);
}

LOCKLAB_RWLOCK(kernel_rwlock) = {
	.summary = "The running kernel's rwlock_t, as the baseline",
	.origin = "Linux",
	.init = kernel_rwlock_init,
	.module_only = true,
	.sleeps = LOCKLAB_SLEEPS_UNDER_RT,
	.claims = LOCKLAB_SOUND,
};
