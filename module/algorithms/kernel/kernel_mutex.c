// SPDX-License-Identifier: GPL-2.0
/*
 * The kernel's own mutex, to show when to stop spinning: a waiter spins only
 * while the owner runs, and otherwise sleeps. A failed first attempt is what
 * shows contention.
 */
#include <linux/mutex.h>

#include <locklab/algorithm.h>

struct kernel_mutex {
	struct mutex lock; /* protects the harness's section */
};

static struct lock_class_key kernel_mutex_keys[LOCKLAB_LOCK_CLASSES];

static void kernel_mutex_init(void *state, const struct locklab_setup *setup)
{
	struct kernel_mutex *l = state;

	mutex_init(&l->lock);
	lockdep_set_class(&l->lock, &kernel_mutex_keys[setup->lock_class]);
}

static void kernel_mutex_lock(struct kernel_mutex *l, int me, int n)
{
	if (!mutex_trylock(&l->lock)) {
		locklab_contended();
		mutex_lock(&l->lock);
	}
}

static void kernel_mutex_unlock(struct kernel_mutex *l, int me, int n)
{
	mutex_unlock(&l->lock);
}

LOCKLAB_LOCK(kernel_mutex) = {
	.summary = "The running kernel's mutex, whose waiters sleep unless the owner runs",
	.origin = "Linux",
	.init = kernel_mutex_init,
	.module_only = true,
	.sleeps = true,
	.claims = LOCKLAB_SOUND,
};
