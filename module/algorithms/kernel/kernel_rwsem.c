// SPDX-License-Identifier: GPL-2.0
/*
 * The kernel's own rw_semaphore, to show when to stop spinning on a lock with
 * readers. A failed first attempt is what shows contention.
 */
#include <linux/rwsem.h>

#include <locklab/algorithm.h>

struct kernel_rwsem {
	struct rw_semaphore sem;
};

static struct lock_class_key kernel_rwsem_keys[LOCKLAB_LOCK_CLASSES];

static void kernel_rwsem_init(void *state, const struct locklab_setup *setup)
{
	struct kernel_rwsem *l = state;

	init_rwsem(&l->sem);
	lockdep_set_class(&l->sem, &kernel_rwsem_keys[setup->lock_class]);
}

static void kernel_rwsem_read_lock(struct kernel_rwsem *l, int me, int n)
{
	if (!down_read_trylock(&l->sem)) {
		locklab_contended();
		down_read(&l->sem);
	}
}

static void kernel_rwsem_read_unlock(struct kernel_rwsem *l, int me, int n)
{
	up_read(&l->sem);
}

static void kernel_rwsem_write_lock(struct kernel_rwsem *l, int me, int n)
{
	if (!down_write_trylock(&l->sem)) {
		locklab_contended();
		down_write(&l->sem);
	}
}

static void kernel_rwsem_write_unlock(struct kernel_rwsem *l, int me, int n)
{
	up_write(&l->sem);
}

LOCKLAB_RWLOCK(kernel_rwsem) = {
	.summary = "The running kernel's rw_semaphore, whose waiters can sleep",
	.origin = "Linux",
	.init = kernel_rwsem_init,
	.module_only = true,
	.sleeps = true,
	.claims = LOCKLAB_SOUND,
};
