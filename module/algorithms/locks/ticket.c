// SPDX-License-Identifier: GPL-2.0
/*
 * The ticket lock: draw a number, and wait until it is served.
 * Tickets are only compared for equality, so the counters may wrap.
 */
#include <locklab/algorithm.h>

struct ticket {
	atomic_t next;
	u32 now_serving;
};

/* Start just below the wrap, so that every run and every check crosses it. */
static void ticket_init(void *state, const struct locklab_setup *setup)
{
	struct ticket *l = state;

	atomic_set(&l->next, -2);
	l->now_serving = -2;
}

static void ticket_lock(struct ticket *l, int me, int n)
{
	u32 mine = atomic_fetch_inc_relaxed(&l->next);

	/* Acquire: or the critical section could read before the last owner's writes. */
	smp_cond_load_acquire(&l->now_serving, VAL == mine);
}

static void ticket_unlock(struct ticket *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->now_serving, READ_ONCE(l->now_serving) + 1);
}

LOCKLAB_LOCK(ticket) = {
	.summary = "Draw a number with fetch-and-add, and wait until it is served",
	.origin = "Fischer, Lynch, Burns and Borodin, 1979",
	.family = LOCKLAB_QUEUES,
	.init = ticket_init,
	.claims = LOCKLAB_IN_ORDER,
	.max_overtakes = locklab_once_each,
};
