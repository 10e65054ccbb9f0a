// SPDX-License-Identifier: GPL-2.0
/*
 * The filter lock with > for >=. A victim now waits only for threads beyond its
 * level, and nobody is ever beyond the last, so that level holds nobody back.
 */
#include <locklab/algorithm.h>

struct filter_strict_row {
	int level; /* how far thread i has come; 0 if it is idle */
	int victim; /* the last thread to reach level i */
};

struct filter_strict {
	DECLARE_FLEX_ARRAY(struct filter_strict_row, row);
};

static bool another_is_beyond(struct filter_strict *l, int level, int me, int n)
{
	for (int i = 0; i < n; i++) {
		/* FLAW: a thread at the same level does not count. */
		if (i != me && smp_load_acquire(&l->row[i].level) > level)
			return true;
	}
	return false;
}

static void filter_strict_lock(struct filter_strict *l, int me, int n)
{
	for (int level = 1; level < n; level++) {
		int *victim = &l->row[level].victim;

		/* Release: a waiter may read this, not 0, after our last critical section. */
		smp_store_release(&l->row[me].level, level);
		/* level before victim: or another could volunteer after us, yet not see us. */
		smp_mb();
		WRITE_ONCE(*victim, me);
		/* victim before the loads: or each could read the past, and all go on. */
		smp_mb();
		if (level == 1)
			locklab_doorway();

		/* Acquire: a new victim may be all that says that the last owner has left. */
		while (another_is_beyond(l, level, me, n) && smp_load_acquire(victim) == me)
			cpu_relax();
	}
}

static void filter_strict_unlock(struct filter_strict *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->row[me].level, 0);
}

LOCKLAB_LOCK(filter_strict) = {
	.summary = "The filter lock with > for >=: threads at one level ignore each other",
	.origin = "A textbook exercise on Peterson, 1981",
	.per_thread = sizeof(struct filter_strict_row),
	.claims = LOCKLAB_PROGRESS | LOCKLAB_STARVATION_FREE,
	.flaw = LOCKLAB_UNSAFE,
};
