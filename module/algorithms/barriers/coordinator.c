// SPDX-License-Identifier: GPL-2.0
/*
 * An extra thread collects every worker's "arrived" flag, then raises every
 * "proceed" flag. Whoever waits for a flag clears it, so each is down again
 * before its next use. The price is a processor, and time linear in n.
 */
#include <locklab/algorithm.h>

struct coordinator_worker {
	bool arrived;
	bool proceed;
} ____cacheline_aligned;

struct coordinator {
	DECLARE_FLEX_ARRAY(struct coordinator_worker, worker);
};

static void coordinator_wait(struct coordinator *b, int me, int n)
{
	/* Release: or the others could miss what we wrote before we arrived. */
	smp_store_release(&b->worker[me].arrived, true);
	/* Acquire: or we could miss what the others wrote before they arrived. */
	smp_cond_load_acquire(&b->worker[me].proceed, VAL);
	WRITE_ONCE(b->worker[me].proceed, false);
}

static void coordinator_episode(void *state, int index, int n)
{
	struct coordinator *b = state;

	for (int i = 0; i < n; i++) {
		/* No acquire: we read no data, and the release below passes on what we saw. */
		smp_cond_load_relaxed(&b->worker[i].arrived, VAL);
		WRITE_ONCE(b->worker[i].arrived, false);
	}
	for (int i = 0; i < n; i++) {
		/* Release: or it could miss the others' writes, or arrive before the clearing. */
		smp_store_release(&b->worker[i].proceed, true);
	}
}

LOCKLAB_BARRIER(coordinator) = {
	.summary = "An extra thread collects all arrivals, then lets each worker go",
	.origin = "Andrews, 1991",
	.family = LOCKLAB_CENTRAL,
	.per_thread = sizeof(struct coordinator_worker),
	.helper = coordinator_episode,
	.claims = LOCKLAB_SOUND,
};
