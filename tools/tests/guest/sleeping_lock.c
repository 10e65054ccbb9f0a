// SPDX-License-Identifier: GPL-2.0
/* A lock whose waiters sleep, where locklab cannot end them. Only the owner's unlock can. */
#include <linux/mutex.h>

#include <locklab/algorithm.h>

struct sleeping_lock {
	struct mutex mutex; /* the lock itself */
};

static void sleeping_lock_init(void *state, const struct locklab_setup *setup)
{
	struct sleeping_lock *l = state;

	mutex_init(&l->mutex);
}

static void sleeping_lock_lock(struct sleeping_lock *l, int me, int n)
{
	mutex_lock(&l->mutex);
}

static void sleeping_lock_unlock(struct sleeping_lock *l, int me, int n)
{
	mutex_unlock(&l->mutex);
}

LOCKLAB_LOCK(sleeping_lock) = {
	.summary = "The kernel's mutex",
	.init = sleeping_lock_init,
	.claims = LOCKLAB_SOUND,
};
