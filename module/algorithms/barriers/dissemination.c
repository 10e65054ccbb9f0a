// SPDX-License-Identifier: GPL-2.0
/*
 * The butterfly for any n: in round r, signal the thread 2^r ahead and wait for
 * the one 2^r behind. No flag is ever cleared. Episodes alternate between two
 * sets, as a signaller may be one ahead, and a set's sense flips with each use.
 */
#include <locklab/algorithm.h>

struct dissemination_thread {
	bool flag[2][ilog2(LOCKLAB_MAX_THREADS)];
	u32 episode ____cacheline_aligned; /* modulo 4; in a byte it would take twice the time */
};

struct dissemination {
	DECLARE_FLEX_ARRAY(struct dissemination_thread, thread);
};

static void dissemination_wait(struct dissemination *b, int me, int n)
{
	struct dissemination_thread *self = &b->thread[me];
	int set = self->episode % 2;
	bool sense = self->episode < 2;

	self->episode = (self->episode + 1) % 4;
	for (int round = 0; 1 << round < n; round++) {
		int ahead = me + (1 << round);

		if (ahead >= n)
			ahead -= n;
		/* Release: or it could miss our writes, and those that we pass on. */
		smp_store_release(&b->thread[ahead].flag[set][round], sense);
		/* Acquire: or we could miss the writes that the flag stands for. */
		smp_cond_load_acquire(&self->flag[set][round], VAL == sense);
	}
}

LOCKLAB_BARRIER(dissemination) = {
	.summary = "Signal the thread 1, 2, 4 and so on ahead, and wait for the one as far behind",
	.origin = "Hensgen, Finkel and Manber, 1988",
	.family = LOCKLAB_TREES,
	.per_thread = sizeof(struct dissemination_thread),
	.claims = LOCKLAB_SOUND,
};
