// SPDX-License-Identifier: GPL-2.0
/*
 * The first correct lock from loads and stores alone. Flags keep the two apart;
 * when both are up, the turn says who lowers theirs and who insists.
 */
#include <locklab/algorithm.h>

struct dekker {
	bool wants[2];
	int turn;
};

static void dekker_raise_flag(struct dekker *l, int me)
{
	WRITE_ONCE(l->wants[me], true);
	/* Our flag before the load of theirs: or both could read "down", and enter. */
	smp_mb();
}

static void dekker_lock(struct dekker *l, int me, int n)
{
	dekker_raise_flag(l, me);
	/* Acquire: or the critical section could read before the last owner's writes. */
	while (smp_load_acquire(&l->wants[1 - me])) {
		if (READ_ONCE(l->turn) != me) {
			WRITE_ONCE(l->wants[me], false);
			smp_cond_load_relaxed(&l->turn, VAL == me);
			dekker_raise_flag(l, me);
		}
		cpu_relax();
	}
}

static void dekker_unlock(struct dekker *l, int me, int n)
{
	WRITE_ONCE(l->turn, 1 - me);
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->wants[me], false);
}

LOCKLAB_LOCK(dekker) = {
	.summary = "Raise a flag; if both are up, the turn says who backs off",
	.origin = "Dekker, in Dijkstra, 1965",
	.family = LOCKLAB_FOR_TWO,
	.only_threads = 2,
	.instead = "dijkstra or knuth",
	.claims = LOCKLAB_FAIR,
};
