// SPDX-License-Identifier: GPL-2.0
/*
 * A barrier for two equals: raise your flag, wait for the other's, and clear
 * theirs. The first wait keeps a fast thread from raising a flag that is still
 * up from the last episode.
 */
#include <locklab/algorithm.h>

struct symmetric_pair {
	bool arrived[2];
};

static void symmetric_pair_meet(bool *mine, bool *theirs)
{
	smp_cond_load_relaxed(mine, !VAL);
	/* Release: or the other could miss what we wrote before we arrived. */
	smp_store_release(mine, true);
	/* Acquire: or we could miss what the other wrote before it arrived. */
	smp_cond_load_acquire(theirs, VAL);
	WRITE_ONCE(*theirs, false);
}

static void symmetric_pair_wait(struct symmetric_pair *b, int me, int n)
{
	symmetric_pair_meet(&b->arrived[me], &b->arrived[1 - me]);
}

LOCKLAB_BARRIER(symmetric_pair) = {
	.summary = "Two threads each raise a flag and clear the other's",
	.origin = "Brooks, 1986",
	.family = LOCKLAB_FOR_TWO,
	.only_threads = 2,
	.instead = "dissemination",
	.claims = LOCKLAB_SOUND,
};
