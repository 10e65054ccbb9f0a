// SPDX-License-Identifier: GPL-2.0
/*
 * Anderson's array lock: a ticket lock in which each ticket waits on a slot of
 * its own, so that a release disturbs one waiter. The number of slots is n
 * rounded up to a power of two: any other would skip some when the counter wraps.
 */
#include <locklab/algorithm.h>

struct anderson_slot {
	bool go;
} ____cacheline_aligned;

struct anderson_row {
	struct anderson_slot slot[2]; /* the rounding at most doubles them */
	u32 place; /* which slot thread i holds */
};

struct anderson {
	u32 mask;
	atomic_t next ____cacheline_aligned;
	struct anderson_row row[];
};

static bool *anderson_go(struct anderson *l, u32 place)
{
	return &l->row[place / 2].slot[place % 2].go;
}

/* Start just below the wrap, so that every run and every check crosses it. */
static void anderson_init(void *state, const struct locklab_setup *setup)
{
	struct anderson *l = state;

	l->mask = roundup_pow_of_two(setup->threads) - 1;
	atomic_set(&l->next, -2);
	*anderson_go(l, -2 & l->mask) = true;
}

static void anderson_lock(struct anderson *l, int me, int n)
{
	/*
	 * Release: or the slot's next user could see the "go" that we have taken.
	 * It needs no acquire, since the address that it waits on depends on its ticket.
	 */
	u32 place = atomic_fetch_inc_release(&l->next) & l->mask;

	/* Acquire: or the critical section could read before the last owner's writes. */
	smp_cond_load_acquire(anderson_go(l, place), VAL);
	WRITE_ONCE(*anderson_go(l, place), false);
	l->row[me].place = place;
}

static void anderson_unlock(struct anderson *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(anderson_go(l, (l->row[me].place + 1) & l->mask), true);
}

LOCKLAB_LOCK(anderson) = {
	.summary = "Draw a ticket, and spin on that ticket's own slot in an array",
	.origin = "Anderson, 1990",
	.family = LOCKLAB_QUEUES,
	.per_thread = sizeof(struct anderson_row),
	.init = anderson_init,
	.claims = LOCKLAB_IN_ORDER,
	.max_overtakes = locklab_once_each,
};
