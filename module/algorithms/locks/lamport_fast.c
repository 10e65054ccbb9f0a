// SPDX-License-Identifier: GPL-2.0
/*
 * Lamport's fast lock: alone, a thread makes five writes and two reads, however
 * many others there are. It passes a splitter; only if that shows a rival does
 * it wait for all n threads to settle and see who closed the door last.
 */
#include <locklab/algorithm.h>

#define OPEN 0

struct lamport_fast {
	int last;
	int door; /* OPEN, or the number plus one of the thread that closed it */
	bool trying[];
};

static bool lamport_fast_try(struct lamport_fast *l, int me, int n)
{
	WRITE_ONCE(l->trying[me], true);
	WRITE_ONCE(l->last, me);
	/* Both stores before the load of door: or one that closes it could miss us. */
	smp_mb();
	if (READ_ONCE(l->door) != OPEN) {
		WRITE_ONCE(l->trying[me], false);
		return false;
	}
	WRITE_ONCE(l->door, me + 1);
	/*
	 * door before the loads: or we could miss a rival that finds it open.
	 * It also keeps the critical section after the load that found it open.
	 */
	smp_mb();
	if (READ_ONCE(l->last) == me)
		return true;

	WRITE_ONCE(l->trying[me], false);
	/* Acquire: or we could read door from before a rival's last store to it. */
	for (int i = 0; i < n; i++)
		smp_cond_load_acquire(&l->trying[i], !VAL);
	return READ_ONCE(l->door) == me + 1;
}

static void lamport_fast_lock(struct lamport_fast *l, int me, int n)
{
	while (!lamport_fast_try(l, me, n)) {
		do
			cpu_relax();
		while (READ_ONCE(l->door) != OPEN);
	}
}

static void lamport_fast_unlock(struct lamport_fast *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->door, OPEN);
	/* Release: or a rival could stop waiting for us, and still find its name on door. */
	smp_store_release(&l->trying[me], false);
}

LOCKLAB_LOCK(lamport_fast) = {
	.summary = "Seven accesses when alone; a scan of all threads only after a collision",
	.origin = "Lamport, 1987",
	.family = LOCKLAB_SCANS,
	.per_thread = sizeof(bool),
	.claims = LOCKLAB_SOUND,
};
