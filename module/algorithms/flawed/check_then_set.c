// SPDX-License-Identifier: GPL-2.0
/*
 * The second step towards Dekker's lock: a flag for each thread, so that one that
 * stays away blocks nobody. But both can look before either has raised its own.
 */
#include <locklab/algorithm.h>

struct check_then_set {
	bool inside[2];
};

static void check_then_set_lock(struct check_then_set *l, int me, int n)
{
	/* Acquire: or the critical section could read before the last owner's writes. */
	smp_cond_load_acquire(&l->inside[1 - me], !VAL);
	/* FLAW: too late, for the other may have looked already. */
	WRITE_ONCE(l->inside[me], true);
	/* The flag before the critical section, so that the gap above is the only flaw. */
	smp_mb();
}

static void check_then_set_unlock(struct check_then_set *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->inside[me], false);
}

LOCKLAB_LOCK(check_then_set) = {
	.summary = "Wait for the other's flag to fall, then raise yours: both can pass",
	.origin = "Dijkstra, 1965: the second step towards Dekker's lock",
	.only_threads = 2,
	.instead = "naive_flag",
	.flaw = LOCKLAB_UNSAFE,
};
