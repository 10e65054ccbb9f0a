// SPDX-License-Identifier: GPL-2.0
/*
 * A writer waits for zero with an acquire, and then claims the word without
 * one. Between the two, another writer can come and go, and leave zero again.
 * On x86 every atomic operation is fully ordered, so no run there can fail.
 */
#include "readers/rw_counter.c"

struct rw_relaxed_claim {
	struct rw_counter sound;
};

static void rw_relaxed_claim_write_lock(struct rw_relaxed_claim *l, int me, int n)
{
	/* FLAW: the acquire belongs on the claim, which is what reads the last release. */
	do
		atomic_cond_read_acquire(&l->sound.word, !VAL);
	while (atomic_cmpxchg_relaxed(&l->sound.word, 0, RW_COUNTER_WRITER));
}

#define rw_relaxed_claim_write_unlock rw_counter_write_unlock
#define rw_relaxed_claim_read_lock rw_counter_read_lock
#define rw_relaxed_claim_read_unlock rw_counter_read_unlock

LOCKLAB_RWLOCK(rw_relaxed_claim) = {
	.summary = "The writer's acquire is on its wait, and not on the claim that follows",
	.origin = "Linux's qrwlock, until 2021",
	.flaw = LOCKLAB_UNSAFE,
	.flaw_model = LOCKLAB_WEAK,
};
