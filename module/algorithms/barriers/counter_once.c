// SPDX-License-Identifier: GPL-2.0
/*
 * The simplest barrier: count yourself in, and wait until all have. It serves
 * one episode, for no moment is safe for a reset; counter_reset tries one.
 */
#include <locklab/algorithm.h>

struct counter_once {
	atomic_t arrived;
};

static void counter_once_wait(struct counter_once *b, int me, int n)
{
	/* Release: or the others could miss what we wrote before we arrived. */
	atomic_fetch_inc_release(&b->arrived);
	/* Acquire: or we could miss what the others wrote before they arrived. */
	atomic_cond_read_acquire(&b->arrived, VAL == n);
}

LOCKLAB_BARRIER(counter_once) = {
	.summary = "Count arrivals and wait for n; good for one episode",
	.origin = "Andrews, 1991",
	.family = LOCKLAB_CENTRAL,
	.one_episode = true,
	.claims = LOCKLAB_SOUND,
};
