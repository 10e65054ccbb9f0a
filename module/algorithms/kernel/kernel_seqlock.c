// SPDX-License-Identifier: GPL-2.0
/*
 * The kernel's own seqlock_t, as the baseline. Its waiting is out of locklab's
 * sight, so only a retry shows contention.
 */
#include <linux/seqlock.h>

#include <locklab/algorithm.h>

struct kernel_seqlock {
	seqlock_t lock;
};

static struct lock_class_key kernel_seqlock_keys[LOCKLAB_LOCK_CLASSES];
static struct lock_class_key kernel_seqcount_keys[LOCKLAB_LOCK_CLASSES];

static void kernel_seqlock_init(void *state, const struct locklab_setup *setup)
{
	struct kernel_seqlock *l = state;

	seqlock_init(&l->lock);
	lockdep_set_class(&l->lock.lock, &kernel_seqlock_keys[setup->lock_class]);
	lockdep_set_class(&l->lock.seqcount.seqcount, &kernel_seqcount_keys[setup->lock_class]);
}

static unsigned int kernel_seqlock_read_begin(struct kernel_seqlock *l, int me, int n)
{
	return read_seqbegin(&l->lock);
}

static bool kernel_seqlock_read_retry(struct kernel_seqlock *l, int me, int n, unsigned int start)
{
	return read_seqretry(&l->lock, start);
}

static void kernel_seqlock_write_lock(struct kernel_seqlock *l, int me, int n)
{
	write_seqlock(&l->lock);
	/* For sparse, which cannot follow a lock through a table of operations. */
	__release(&l->lock);
}

static void kernel_seqlock_write_unlock(struct kernel_seqlock *l, int me, int n)
{
	__acquire(&l->lock);
	write_sequnlock(&l->lock);
}

LOCKLAB_SEQLOCK(kernel_seqlock) = {
	.summary = "The running kernel's seqlock_t, as the baseline",
	.origin = "Linux",
	.init = kernel_seqlock_init,
	.module_only = true,
	.sleeps = LOCKLAB_SLEEPS_UNDER_RT,
	.claims = LOCKLAB_SOUND,
};
