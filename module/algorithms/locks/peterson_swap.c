// SPDX-License-Identifier: GPL-2.0
/*
 * Peterson's lock with the flag raised and lowered by swapping it with a spare
 * that holds the opposite value. A fully ordered swap saves the first barrier.
 */
#include <locklab/algorithm.h>

struct peterson_swap_thread {
	int spare;
} ____cacheline_aligned;

struct peterson_swap {
	int wants[2];
	int victim;
	struct peterson_swap_thread thread[2];
};

static void peterson_swap_init(void *state, const struct locklab_setup *setup)
{
	struct peterson_swap *l = state;

	l->thread[0].spare = true;
	l->thread[1].spare = true;
}

static void peterson_swap_lock(struct peterson_swap *l, int me, int n)
{
	int other = 1 - me;

	/* Fully ordered: or the other could volunteer after us, yet see no flag. */
	l->thread[me].spare = xchg(&l->wants[me], l->thread[me].spare);
	WRITE_ONCE(l->victim, me);
	/* victim before the loads: or each could read the past, and both enter. */
	smp_mb();
	locklab_doorway();

	/* Acquire both: either may be the load that ends the other's critical section. */
	while (smp_load_acquire(&l->wants[other]) && smp_load_acquire(&l->victim) == me)
		cpu_relax();
}

static void peterson_swap_unlock(struct peterson_swap *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	l->thread[me].spare = xchg_release(&l->wants[me], l->thread[me].spare);
}

LOCKLAB_LOCK(peterson_swap) = {
	.summary = "Peterson's lock with its flag raised and lowered by an atomic swap",
	.origin = "A textbook exercise on Peterson, 1981",
	.family = LOCKLAB_FOR_TWO,
	.only_threads = 2,
	.instead = "filter or tournament_peterson",
	.init = peterson_swap_init,
	.claims = LOCKLAB_IN_ORDER,
	.max_overtakes = locklab_once_each,
};
