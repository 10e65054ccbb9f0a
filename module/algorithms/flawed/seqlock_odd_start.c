// SPDX-License-Identifier: GPL-2.0
/*
 * A sequence lock whose reader does not wait for an even count. If it both
 * starts and ends during one write, the count has not moved.
 */
#include "readers/seqlock.c"

struct seqlock_odd_start {
	struct seqlock sound;
};

static unsigned int seqlock_odd_start_read_begin(struct seqlock_odd_start *l, int me, int n)
{
	/* FLAW: an odd count means that a writer is at work. */
	return smp_load_acquire(&l->sound.sequence);
}

#define seqlock_odd_start_read_retry seqlock_read_retry
#define seqlock_odd_start_write_lock seqlock_write_lock
#define seqlock_odd_start_write_unlock seqlock_write_unlock

LOCKLAB_SEQLOCK(seqlock_odd_start) = {
	.summary = "A reader may start during a write, and keeps its copy if it ends there too",
	.origin = "A common mistake",
	.claims = LOCKLAB_PROGRESS,
	.flaw = LOCKLAB_UNSAFE,
};
