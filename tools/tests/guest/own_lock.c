// SPDX-License-Identifier: GPL-2.0
/* A lock in a module of its own, as a user would write it. */
#include <locklab/algorithm.h>

struct own_lock {
	atomic_t free;
};

/* This runs in the task that starts the run, which is no worker. */
static void own_lock_init(void *state, const struct locklab_setup *setup)
{
	struct own_lock *l = state;

	atomic_set(&l->free, atomic_read(&l->free) + 1);
}

static void own_lock_lock(struct own_lock *l, int me, int n)
{
	while (!atomic_xchg_acquire(&l->free, 0))
		cpu_relax();
}

static void own_lock_unlock(struct own_lock *l, int me, int n)
{
	atomic_set_release(&l->free, 1);
}

LOCKLAB_LOCK(own_lock) = {
	.summary = "A lock from outside",
	.init = own_lock_init,
	.claims = LOCKLAB_SOUND,
};
