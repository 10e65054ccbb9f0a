// SPDX-License-Identifier: GPL-2.0
/*
 * Peterson's lock for n threads: n - 1 levels, each of which holds back the last
 * thread to reach it while any other is as far. Nobody starves, yet from three
 * threads on, a slow one can be overtaken any number of times.
 */
#include <locklab/algorithm.h>

struct filter_row {
	int level; /* how far thread i has come; 0 if it is idle */
	int victim; /* the last thread to reach level i */
};

struct filter {
	DECLARE_FLEX_ARRAY(struct filter_row, row);
};

static bool another_has_reached(struct filter *l, int level, int me, int n)
{
	for (int i = 0; i < n; i++) {
		/* Acquire: or the critical section could read before the last owner's writes. */
		if (i != me && smp_load_acquire(&l->row[i].level) >= level)
			return true;
	}
	return false;
}

static void filter_lock(struct filter *l, int me, int n)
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
		while (another_has_reached(l, level, me, n) && smp_load_acquire(victim) == me)
			cpu_relax();
	}
}

static void filter_unlock(struct filter *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->row[me].level, 0);
}

LOCKLAB_LOCK(filter) = {
	.summary = "Pass n - 1 levels, each of which holds back its last arrival",
	.origin = "Peterson, 1981",
	.family = LOCKLAB_SCANS,
	.per_thread = sizeof(struct filter_row),
	.claims = LOCKLAB_FAIR,
};
