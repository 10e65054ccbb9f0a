// SPDX-License-Identifier: GPL-2.0
/*
 * The ticket lock with a plain store to unlock. On x86 every store is a release,
 * so no run there can fail. A weaker machine may serve the next ticket before
 * the critical section's writes are visible.
 */
#include <locklab/algorithm.h>

struct ticket_relaxed_unlock {
	atomic_t next;
	u32 now_serving;
};

/* Start just below the wrap, so that every run and every check crosses it. */
static void ticket_relaxed_unlock_init(void *state, const struct locklab_setup *setup)
{
	struct ticket_relaxed_unlock *l = state;

	atomic_set(&l->next, -2);
	l->now_serving = -2;
}

static void ticket_relaxed_unlock_lock(struct ticket_relaxed_unlock *l, int me, int n)
{
	u32 mine = atomic_fetch_inc_relaxed(&l->next);

	/* Acquire: or the critical section could read before the last owner's writes. */
	smp_cond_load_acquire(&l->now_serving, VAL == mine);
}

static void ticket_relaxed_unlock_unlock(struct ticket_relaxed_unlock *l, int me, int n)
{
	/* FLAW: not a release, so the critical section can leak past it. */
	WRITE_ONCE(l->now_serving, READ_ONCE(l->now_serving) + 1);
}

LOCKLAB_LOCK(ticket_relaxed_unlock) = {
	.summary = "A ticket lock whose unlock is no release: the critical section leaks out",
	.origin = "A common mistake in ports from x86",
	.init = ticket_relaxed_unlock_init,
	.flaw = LOCKLAB_UNSAFE,
	.flaw_model = LOCKLAB_WEAK,
};
