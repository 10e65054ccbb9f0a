// SPDX-License-Identifier: GPL-2.0
/*
 * Anderson's array lock: a ticket lock in which each ticket waits on a slot of
 * its own, so that a release disturbs one waiter. The number of slots is n
 * rounded up to a power of two: any other would skip some when the counter wraps.
 */
#include <locklab/algorithm.h>

struct own_slot {
	bool go;
} ____cacheline_aligned;

struct own_row {
	struct own_slot slot[2]; /* the rounding at most doubles them */
	u32 place; /* which slot thread i holds */
};

struct own {
	u32 mask;
	atomic_t next ____cacheline_aligned;
	struct own_row row[];
};

static bool *own_go(struct own *l, u32 place)
{
	return &l->row[place / 2].slot[place % 2].go;
}

/* Start just below the wrap, so that every run and every check crosses it. */
static void own_init(void *state, const struct locklab_setup *setup)
{
	struct own *l = state;

	l->mask = roundup_pow_of_two(setup->threads) - 1;
	atomic_set(&l->next, -2);
	*own_go(l, -2 & l->mask) = true;
}

static void own_lock(struct own *l, int me, int n)
{
	/* Fully ordered: or we could see the "go" that the slot's last user has taken. */
	u32 place = atomic_fetch_inc(&l->next) & l->mask;

	/* Acquire: or the critical section could read before the last owner's writes. */
	smp_cond_load_acquire(own_go(l, place), VAL);
	WRITE_ONCE(*own_go(l, place), false);
	l->row[me].place = place;
}

static void own_unlock(struct own *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(own_go(l, (l->row[me].place + 1) & l->mask), true);
}

LOCKLAB_LOCK(own) = {
	.summary = "Draw a ticket, and spin on that ticket's own slot in an array",
	.origin = "Anderson, 1990",
	.per_thread = sizeof(struct own_row),
	.init = own_init,
	.claims = LOCKLAB_IN_ORDER,
	.max_overtakes = locklab_once_each,
};
