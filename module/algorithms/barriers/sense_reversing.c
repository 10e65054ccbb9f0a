// SPDX-License-Identifier: GPL-2.0
/*
 * A counter that can be reused. Threads wait on a flag, not on the count, so
 * the last to arrive can reset the count before it lets anyone go. The flag
 * flips with each episode, and so needs no reset of its own.
 */
#include <locklab/algorithm.h>

struct sense_reversing_thread {
	bool sense;
} ____cacheline_aligned;

struct sense_reversing {
	atomic_t arrived;
	bool sense; /* on that line: the last to arrive has it already */
	struct sense_reversing_thread thread[];
};

static void sense_reversing_wait(struct sense_reversing *b, int me, int n)
{
	bool sense = !b->thread[me].sense;

	b->thread[me].sense = sense;
	/* Fully ordered: each arrival releases its writes, and the last acquires them all. */
	if (atomic_inc_return(&b->arrived) == n) {
		atomic_set(&b->arrived, 0);
		/* Release: or the reset could wipe out an arrival of the next episode. */
		smp_store_release(&b->sense, sense);
	} else {
		/* Acquire: or we could miss what the others wrote before they arrived. */
		smp_cond_load_acquire(&b->sense, VAL == sense);
	}
}

LOCKLAB_BARRIER(sense_reversing) = {
	.summary = "Count arrivals; the last resets the count and flips a flag",
	.origin = "Hensgen, Finkel and Manber, 1988",
	.family = LOCKLAB_CENTRAL,
	.per_thread = sizeof(struct sense_reversing_thread),
	.claims = LOCKLAB_SOUND,
};
