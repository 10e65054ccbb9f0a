// SPDX-License-Identifier: GPL-2.0
/*
 * The fourth step towards Dekker's lock: if both flags are up, lower yours, wait,
 * and try again. No deadlock is left, but two threads in step give way for ever.
 */
#include <locklab/algorithm.h>

struct polite {
	bool wants[2];
};

static void polite_raise_flag(struct polite *l, int me)
{
	WRITE_ONCE(l->wants[me], true);
	/* Our flag before the load of theirs: or both could read "down", and enter. */
	smp_mb();
}

static void polite_lock(struct polite *l, int me, int n)
{
	polite_raise_flag(l, me);
	/* Acquire: or the critical section could read before the last owner's writes. */
	while (smp_load_acquire(&l->wants[1 - me])) {
		/* FLAW: both give way, for nothing says whose turn it is. */
		WRITE_ONCE(l->wants[me], false);
		do
			cpu_relax();
		while (READ_ONCE(l->wants[1 - me]));
		polite_raise_flag(l, me);
	}
}

static void polite_unlock(struct polite *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->wants[me], false);
}

LOCKLAB_LOCK(polite) = {
	.summary = "If both flags are up, give way and retry: both may do so for ever",
	.origin = "Dijkstra, 1965: the fourth step towards Dekker's lock",
	.only_threads = 2,
	.instead = "burns_lynch",
	.claims = LOCKLAB_SAFE,
	.flaw = LOCKLAB_LIVELOCK,
	.flaw_is_elusive = true,
};
