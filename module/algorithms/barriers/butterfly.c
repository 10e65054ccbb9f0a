// SPDX-License-Identifier: GPL-2.0
/*
 * log2(n) stages of two-thread barriers: in stage s, meet the thread whose number
 * differs in bit s. Each stage doubles the threads that one has heard from. It
 * needs flags of its own; butterfly_one_flag shows why.
 */
#include "barriers/symmetric_pair.c"

struct butterfly_thread {
	bool arrived[ilog2(LOCKLAB_MAX_THREADS)];
} ____cacheline_aligned;

struct butterfly {
	DECLARE_FLEX_ARRAY(struct butterfly_thread, thread);
};

static void butterfly_wait(struct butterfly *b, int me, int n)
{
	for (int stage = 0; 1 << stage < n; stage++) {
		int partner = me ^ (1 << stage);

		symmetric_pair_meet(&b->thread[me].arrived[stage],
				    &b->thread[partner].arrived[stage]);
	}
}

LOCKLAB_BARRIER(butterfly) = {
	.summary = "Meet a partner at distance 1, 2, 4 and so on, with a flag for each stage",
	.origin = "Brooks, 1986",
	.family = LOCKLAB_TREES,
	.power_of_two = true,
	.instead = "dissemination",
	.per_thread = sizeof(struct butterfly_thread),
	.claims = LOCKLAB_SOUND,
};
