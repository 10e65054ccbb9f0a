// SPDX-License-Identifier: GPL-2.0
/*
 * A sequence lock with an acquire for the reader's second look. That orders what
 * follows the look, and the copy comes before it. x86 keeps all loads in order,
 * so no run there can fail.
 */
#include "readers/seqlock.c"

struct seqlock_no_rmb {
	struct seqlock sound;
};

static bool seqlock_no_rmb_read_retry(struct seqlock_no_rmb *l, int me, int n, unsigned int start)
{
	/* FLAW: without smp_rmb() here, the copy can be of data from after this look. */
	return smp_load_acquire(&l->sound.sequence) != start;
}

#define seqlock_no_rmb_read_begin seqlock_read_begin
#define seqlock_no_rmb_write_lock seqlock_write_lock
#define seqlock_no_rmb_write_unlock seqlock_write_unlock

LOCKLAB_SEQLOCK(seqlock_no_rmb) = {
	.summary = "Nothing keeps the reader's copy before its second look at the count",
	.origin = "Boehm, 2012, as a warning",
	.flaw = LOCKLAB_UNSAFE,
	.flaw_model = LOCKLAB_WEAK,
};
