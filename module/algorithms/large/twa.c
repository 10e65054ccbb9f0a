// SPDX-License-Identifier: GPL-2.0
/*
 * The ticket lock with a waiting array. Only the next in line spins on now_serving.
 * The others spin on slots, and each unlock stirs the one whose thread is next now.
 */
#include <locklab/algorithm.h>

#define TWA_SLOTS 4096

struct twa {
	atomic_t next;
	u32 now_serving;
	atomic_t slot[TWA_SLOTS] ____cacheline_aligned;
};

/* The factor puts neighbours on different cache lines. */
static atomic_t *twa_slot(struct twa *l, u32 ticket)
{
	return &l->slot[ticket * 127 % TWA_SLOTS];
}

static void twa_lock(struct twa *l, int me, int n)
{
	u32 mine = atomic_fetch_inc_relaxed(&l->next);

	while (mine - READ_ONCE(l->now_serving) > 1) {
		/* Acquire: or we could see the stir, miss its cause, and wait for another. */
		int seen = atomic_read_acquire(twa_slot(l, mine));

		if (mine - READ_ONCE(l->now_serving) > 1)
			atomic_cond_read_relaxed(twa_slot(l, mine), VAL != seen);
	}
	/* Acquire: or the critical section could read before the last owner's writes. */
	smp_cond_load_acquire(&l->now_serving, VAL == mine);
}

static void twa_unlock(struct twa *l, int me, int n)
{
	u32 heir = READ_ONCE(l->now_serving) + 1;

	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->now_serving, heir);
	/* Release: or the waiter could see the stir before its cause. */
	atomic_fetch_inc_release(twa_slot(l, heir + 1));
}

LOCKLAB_LOCK(twa) = {
	.summary = "A ticket lock whose distant waiters spin on the slots of an array",
	.origin = "Dice and Kogan, 2019",
	.family = LOCKLAB_QUEUES,
	.claims = LOCKLAB_IN_ORDER,
	.max_overtakes = locklab_once_each,
};
