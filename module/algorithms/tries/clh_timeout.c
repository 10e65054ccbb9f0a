// SPDX-License-Identifier: GPL-2.0
/*
 * A CLH queue that a waiter can leave. If it is the last, it swings the tail
 * back. Otherwise it points its successor to its predecessor, and waits until
 * that one has let go of its node. That wait needs the successor to run, but
 * not the owner to finish.
 */
#include <locklab/algorithm.h>

/*
 * @status is NULL while the node's thread waits or owns, and the node itself
 * once the lock is free. Anything else says whom to wait for in its place.
 */
struct clh_timeout_node {
	struct clh_timeout_node *status;
} ____cacheline_aligned;

struct clh_timeout_thread {
	struct clh_timeout_node node; /* the one that it brings; they change hands */
	struct clh_timeout_node *mine;
	struct clh_timeout_node *prev;
};

struct clh_timeout {
	struct clh_timeout_node *tail;
	struct clh_timeout_node first;
	struct clh_timeout_thread thread[];
};

static void clh_timeout_init(void *state, const struct locklab_setup *setup)
{
	struct clh_timeout *l = state;

	l->tail = &l->first;
	l->first.status = &l->first;
	for (int i = 0; i < setup->threads; i++)
		l->thread[i].mine = &l->thread[i].node;
}

/*
 * Return once nobody refers to @mine any more. Whoever learns of @prev from here has swapped the
 * tail after its owner did, and needs no further ordering.
 */
static void clh_timeout_leave(struct clh_timeout *l, struct clh_timeout_node *mine,
			      struct clh_timeout_node *prev)
{
	WRITE_ONCE(mine->status, prev);
	while (cmpxchg_relaxed(&l->tail, mine, prev) != mine && READ_ONCE(mine->status))
		cpu_relax();
}

static bool clh_timeout_enter(struct clh_timeout *l, int me, bool may_give_up)
{
	struct clh_timeout_thread *self = &l->thread[me];
	struct clh_timeout_node *prev, *status;

	WRITE_ONCE(self->mine->status, NULL);
	/* Release: or our successor, by its address dependency, could find an old status. */
	prev = xchg_release(&l->tail, self->mine);
	locklab_doorway();
	/* Acquire: or the critical section could read before the last owner's writes. */
	while ((status = smp_load_acquire(&prev->status)) != prev) {
		if (status) {
			/* Its thread is leaving, and may have its node back. */
			WRITE_ONCE(prev->status, NULL);
			prev = status;
			continue;
		}
		if (may_give_up && locklab_impatient()) {
			clh_timeout_leave(l, self->mine, prev);
			return false;
		}
		cpu_relax();
	}
	self->prev = prev;
	return true;
}

static void clh_timeout_lock(struct clh_timeout *l, int me, int n)
{
	clh_timeout_enter(l, me, false);
}

static bool clh_timeout_trylock(struct clh_timeout *l, int me, int n)
{
	return clh_timeout_enter(l, me, true);
}

static void clh_timeout_unlock(struct clh_timeout *l, int me, int n)
{
	struct clh_timeout_thread *self = &l->thread[me];

	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&self->mine->status, self->mine);
	self->mine = self->prev;
}

LOCKLAB_TRYLOCK(clh_timeout) = {
	.summary = "A CLH queue that an impatient waiter can leave",
	.origin = "Scott and Scherer, 2001",
	.per_thread = sizeof(struct clh_timeout_thread),
	.init = clh_timeout_init,
	.claims = LOCKLAB_SOUND,
};
