// SPDX-License-Identifier: GPL-2.0
/*
 * The counter barrier made reusable the obvious way: the last to arrive resets
 * the count, and the others wait for that. A fast thread can arrive again before
 * a slow one has seen the 0; then both wait for ever. sense_reversing mends it.
 */
#include <locklab/algorithm.h>

struct counter_reset {
	atomic_t arrived;
};

static void counter_reset_wait(struct counter_reset *b, int me, int n)
{
	/* Fully ordered: each arrival releases its writes, and the last acquires them all. */
	if (atomic_inc_return(&b->arrived) == n) {
		/* Release, to pair with the wait below, so that the reset is the only flaw. */
		atomic_set_release(&b->arrived, 0);
	} else {
		/* FLAW: the 0 lasts only until the next episode's first arrival. */
		atomic_cond_read_acquire(&b->arrived, VAL == 0);
	}
}

LOCKLAB_BARRIER(counter_reset) = {
	.summary = "A counter reset for reuse: a slow thread misses the reset",
	.origin = "Andrews, 1991, as the problem to solve",
	.claims = LOCKLAB_SAFE,
	.flaw = LOCKLAB_DEADLOCK,
};
