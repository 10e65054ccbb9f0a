// SPDX-License-Identifier: GPL-2.0
/* linux:mcs. Its caller brings the node. */
#include <kernel/locking/mcs_spinlock.h>

#include <locklab/algorithm.h>

struct linux_mcs {
	struct mcs_spinlock *tail;
	struct {
		struct mcs_spinlock node;
	} ____cacheline_aligned thread[];
};

static void linux_mcs_lock(struct linux_mcs *l, int me, int n)
{
	mcs_spin_lock(&l->tail, &l->thread[me].node);
}

static void linux_mcs_unlock(struct linux_mcs *l, int me, int n)
{
	mcs_spin_unlock(&l->tail, &l->thread[me].node);
}

LOCKLAB_LOCK(linux_mcs) = {
	.summary = "A queue in which each thread spins on its own node",
	.origin = "Linux, kernel/locking/mcs_spinlock.h",
	.per_thread = SMP_CACHE_BYTES,
};
