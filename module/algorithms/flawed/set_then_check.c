// SPDX-License-Identifier: GPL-2.0
/*
 * The third step towards Dekker's lock: raise your flag first, then wait for
 * the other's to be down. Never do both enter, but both may wait for ever.
 */
#include <locklab/algorithm.h>

struct set_then_check {
	bool wants[2];
};

static void set_then_check_lock(struct set_then_check *l, int me, int n)
{
	WRITE_ONCE(l->wants[me], true);
	/* Our flag before the load of theirs: or both could read "down", and enter. */
	smp_mb();

	/* FLAW: it waits with its own flag up, and so may the other. */
	smp_cond_load_acquire(&l->wants[1 - me], !VAL);
}

static void set_then_check_unlock(struct set_then_check *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->wants[me], false);
}

LOCKLAB_LOCK(set_then_check) = {
	.summary = "Raise a flag, then wait for the other's to fall: both may wait for ever",
	.origin = "Dijkstra, 1965: the third step towards Dekker's lock",
	.only_threads = 2,
	.instead = "burns_lynch",
	.claims = LOCKLAB_SAFE,
	.flaw = LOCKLAB_DEADLOCK,
};
