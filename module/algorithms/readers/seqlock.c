// SPDX-License-Identifier: GPL-2.0
/*
 * The sequence lock: readers write nothing. A writer makes the count odd while
 * it works. A reader notes an even count, copies the data, and throws the copy
 * away if the count has moved. So a stream of writers starves the readers.
 */
#include <locklab/algorithm.h>

struct seqlock {
	u32 sequence;
	int writing;
};

static unsigned int seqlock_read_begin(struct seqlock *l, int me, int n)
{
	/* Acquire: or the copy could be of data from before this count. */
	return smp_cond_load_acquire(&l->sequence, VAL % 2 == 0);
}

static bool seqlock_read_retry(struct seqlock *l, int me, int n, unsigned int start)
{
	/* The copy comes before the second look, or could be of data from after it. */
	smp_rmb();
	return READ_ONCE(l->sequence) != start;
}

static void seqlock_write_lock(struct seqlock *l, int me, int n)
{
	/* Acquire: or the section could read before the last writer's writes. */
	while (xchg_acquire(&l->writing, true))
		do
			cpu_relax();
		while (READ_ONCE(l->writing));
	WRITE_ONCE(l->sequence, READ_ONCE(l->sequence) + 1);
	/* The odd count comes before the data, or a reader could see the change without it. */
	smp_wmb();
}

static void seqlock_write_unlock(struct seqlock *l, int me, int n)
{
	/* Release: or a reader could see the even count without all of the data. */
	smp_store_release(&l->sequence, READ_ONCE(l->sequence) + 1);
	/* Release: or the next writer could miss the count. */
	smp_store_release(&l->writing, false);
}

LOCKLAB_SEQLOCK(seqlock) = {
	.summary = "Readers copy without a lock, and copy again if the writers' count has moved",
	.origin = "Lamport, 1977; Linux",
	.claims = LOCKLAB_SOUND,
};
