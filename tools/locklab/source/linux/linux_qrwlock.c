// SPDX-License-Identifier: GPL-2.0
/*
 * linux:qrwlock. Those who wait queue on the architecture's spinlock. That is the ticket lock, or
 * with -DCONFIG_QUEUED_SPINLOCKS the qspinlock, which is too much for a check with three threads.
 */
#include <linux/spinlock.h>

#ifdef CONFIG_QUEUED_SPINLOCKS
#include "queued.h"
#endif
#include <kernel/locking/qrwlock.c>

#include <locklab/algorithm.h>

struct linux_qrwlock {
	struct qrwlock lock;
};

static void linux_qrwlock_read_lock(struct linux_qrwlock *l, int me, int n)
{
	queued_read_lock(&l->lock);
}

static void linux_qrwlock_read_unlock(struct linux_qrwlock *l, int me, int n)
{
	queued_read_unlock(&l->lock);
}

static void linux_qrwlock_write_lock(struct linux_qrwlock *l, int me, int n)
{
	queued_write_lock(&l->lock);
}

static void linux_qrwlock_write_unlock(struct linux_qrwlock *l, int me, int n)
{
	queued_write_unlock(&l->lock);
}

static bool linux_qrwlock_read_trylock(void *state, int me, int n)
{
	struct linux_qrwlock *l = state;

	return queued_read_trylock(&l->lock);
}

static bool linux_qrwlock_write_trylock(void *state, int me, int n)
{
	struct linux_qrwlock *l = state;

	return queued_write_trylock(&l->lock);
}

LOCKLAB_RWLOCK(linux_qrwlock) = {
	.summary = "A count of readers and a writer's byte, with a queue for those who must wait",
	.origin = "Linux, kernel/locking/qrwlock.c",
	.readers_write = true,
	.read_trylock = linux_qrwlock_read_trylock,
	.write_trylock = linux_qrwlock_write_trylock,
};
