// SPDX-License-Identifier: GPL-2.0
/*
 * As polite, but the flag goes up again at once. It is sometimes said to deadlock;
 * it livelocks, since both threads keep writing and a lucky schedule frees them.
 */
#include <locklab/algorithm.h>

struct polite_retry {
	bool wants[2];
};

static void polite_retry_lock(struct polite_retry *l, int me, int n)
{
	for (;;) {
		WRITE_ONCE(l->wants[me], true);
		/* Our flag before the load of theirs: or both could read "down", and enter. */
		smp_mb();
		/* Acquire: or the critical section could read before the last owner's writes. */
		if (!smp_load_acquire(&l->wants[1 - me]))
			return;
		/* FLAW: both give way, and both may look only when the other is back. */
		WRITE_ONCE(l->wants[me], false);
		cpu_relax();
	}
}

static void polite_retry_unlock(struct polite_retry *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->wants[me], false);
}

LOCKLAB_LOCK(polite_retry) = {
	.summary = "If both flags are up, dip yours and retry: both may do so for ever",
	.origin = "A textbook exercise on Dijkstra's fourth step, 1965",
	.only_threads = 2,
	.instead = "burns_lynch",
	.claims = LOCKLAB_SAFE,
	.flaw = LOCKLAB_LIVELOCK,
	.flaw_is_elusive = true,
};
