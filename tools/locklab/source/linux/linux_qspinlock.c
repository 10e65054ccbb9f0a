// SPDX-License-Identifier: GPL-2.0
/* linux:qspinlock. Its slow path calls queued_spin_trylock(), so that is checked with it. */
#include "queued.h"

#include <locklab/algorithm.h>

struct linux_qspinlock {
	struct qspinlock lock;
};

static void linux_qspinlock_lock(struct linux_qspinlock *l, int me, int n)
{
	queued_spin_lock(&l->lock);
}

static void linux_qspinlock_unlock(struct linux_qspinlock *l, int me, int n)
{
	queued_spin_unlock(&l->lock);
}

LOCKLAB_LOCK(linux_qspinlock) = {
	.summary = "A lock byte, a pending byte and the tail of an MCS queue, in one word",
	.origin = "Linux, kernel/locking/qspinlock.c",
};
