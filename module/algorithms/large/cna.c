// SPDX-License-Identifier: GPL-2.0
/*
 * The compact NUMA-aware lock: MCS, in one word. An owner passes the lock to the first
 * waiter of its own node, and moves those before it to a second queue. That goes back to
 * the front when no such waiter is left, or after 2n turns; the paper tosses a coin.
 */
#include <locklab/algorithm.h>

/* The second queue, which is handed on with the lock, and how many turns it has sat out. */
struct cna_aside {
	struct cna_waiter *first;
	struct cna_waiter *last;
	u16 turns;
};

struct cna_waiter {
	struct cna_waiter *next;
	struct cna_aside aside;
	bool granted;
	u8 node;
} ____cacheline_aligned;

struct cna {
	struct cna_waiter *tail;
	struct cna_waiter waiter[];
};

static void cna_lock(struct cna *l, int me, int n)
{
	struct cna_waiter *self = &l->waiter[me], *prev;

	WRITE_ONCE(self->next, NULL);
	WRITE_ONCE(self->granted, false);
	WRITE_ONCE(self->node, locklab_node());
	/* Fully ordered, as in mcs. */
	prev = xchg(&l->tail, self);
	locklab_doorway();
	if (!prev)
		return;
	WRITE_ONCE(prev->next, self);
	/* Acquire: or the critical section could read before the last owner's writes. */
	smp_cond_load_acquire(&self->granted, VAL);
}

static struct cna_aside cna_take_aside(struct cna_waiter *self)
{
	struct cna_aside aside = { READ_ONCE(self->aside.first) };

	if (aside.first) {
		aside.last = READ_ONCE(self->aside.last);
		aside.turns = READ_ONCE(self->aside.turns);
		WRITE_ONCE(self->aside.first, NULL);
		WRITE_ONCE(self->aside.last, NULL);
		WRITE_ONCE(self->aside.turns, 0);
	}
	return aside;
}

/* Who is to have the lock. @next is the first in the main queue. */
static struct cna_waiter *cna_choose(struct cna_waiter *next, struct cna_aside aside, int n)
{
	struct cna_waiter *local = next, *before = NULL;

	for (; local && READ_ONCE(local->node) != locklab_node(); local = READ_ONCE(local->next))
		before = local;
	if (aside.first && (!local || aside.turns == 2 * n)) {
		WRITE_ONCE(aside.last->next, next);
		return aside.first;
	}
	if (!local || (!before && !aside.first))
		return next;
	if (before)
		WRITE_ONCE(before->next, NULL);
	if (before && aside.first)
		WRITE_ONCE(aside.last->next, next);
	WRITE_ONCE(local->aside.first, aside.first ?: next);
	WRITE_ONCE(local->aside.last, before ?: aside.last);
	WRITE_ONCE(local->aside.turns, aside.turns + 1);
	return local;
}

static void cna_unlock(struct cna *l, int me, int n)
{
	struct cna_waiter *self = &l->waiter[me], *heir;
	struct cna_aside aside = cna_take_aside(self);

	/* Release: or the next owner could miss the critical section's writes. */
	if (!READ_ONCE(self->next) && cmpxchg_release(&l->tail, self, aside.last) == self)
		heir = aside.first;
	else
		heir = cna_choose(smp_cond_load_relaxed(&self->next, VAL), aside, n);
	if (heir)
		/* Release, likewise. */
		smp_store_release(&heir->granted, true);
}

LOCKLAB_LOCK(cna) = {
	.summary = "MCS that sets the waiters of other NUMA nodes aside, for 2n turns at most",
	.origin = "Dice and Kogan, 2019",
	.family = LOCKLAB_NUMA,
	.per_thread = sizeof(struct cna_waiter),
	.claims = LOCKLAB_FAIR,
};
