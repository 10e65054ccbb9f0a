// SPDX-License-Identifier: GPL-2.0
/* linux:seqlock. Its writers take the architecture's spinlock. */
#include <linux/seqlock.h>

#ifdef CONFIG_QUEUED_SPINLOCKS
#include "queued.h"
#endif

#include <locklab/algorithm.h>

struct linux_seqlock {
	seqlock_t lock;
};

static void linux_seqlock_init(void *state, const struct locklab_setup *setup)
{
	struct linux_seqlock *l = state;

	seqlock_init(&l->lock);
}

static unsigned int linux_seqlock_read_begin(struct linux_seqlock *l, int me, int n)
{
	return read_seqbegin(&l->lock);
}

static bool linux_seqlock_read_retry(struct linux_seqlock *l, int me, int n, unsigned int start)
{
	return read_seqretry(&l->lock, start);
}

static void linux_seqlock_write_lock(struct linux_seqlock *l, int me, int n)
{
	write_seqlock(&l->lock);
}

static void linux_seqlock_write_unlock(struct linux_seqlock *l, int me, int n)
{
	write_sequnlock(&l->lock);
}

LOCKLAB_SEQLOCK(linux_seqlock) = {
	.summary = "A count that is odd while a writer is inside, and a spinlock for the writers",
	.origin = "Linux, include/linux/seqlock.h",
	.init = linux_seqlock_init,
};
