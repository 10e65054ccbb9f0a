// SPDX-License-Identifier: GPL-2.0
/*
 * The first lock for n threads. Take the turn when its holder is idle, then
 * claim the lock and look for other claims. The claims alone give exclusion;
 * the turn makes sure that one claimant is left. A thread can lose every time.
 */
#include <locklab/algorithm.h>

enum dijkstra_phase { IDLE, WANTS, CLAIMS };

struct dijkstra {
	int turn;
	enum dijkstra_phase phase[];
};

static void dijkstra_take_turn(struct dijkstra *l, int me)
{
	int holder;

	while ((holder = READ_ONCE(l->turn)) != me) {
		if (READ_ONCE(l->phase[holder]) == IDLE)
			WRITE_ONCE(l->turn, me);
		else
			cpu_relax();
	}
}

static bool dijkstra_claim(struct dijkstra *l, int me, int n)
{
	WRITE_ONCE(l->phase[me], CLAIMS);
	/* Our claim before the loads of theirs: or two could each see no other. */
	smp_mb();
	for (int i = 0; i < n; i++) {
		/* Acquire: or the critical section could read before the last owner's writes. */
		if (i != me && smp_load_acquire(&l->phase[i]) == CLAIMS)
			return false;
	}
	return true;
}

static void dijkstra_lock(struct dijkstra *l, int me, int n)
{
	for (;;) {
		/* Release: a claimant may read this, not IDLE, after our last critical section. */
		smp_store_release(&l->phase[me], WANTS);
		dijkstra_take_turn(l, me);
		if (dijkstra_claim(l, me, n))
			return;
		cpu_relax();
	}
}

static void dijkstra_unlock(struct dijkstra *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->phase[me], IDLE);
}

LOCKLAB_LOCK(dijkstra) = {
	.summary = "Take the turn from an idle thread, then claim the lock if nobody else does",
	.origin = "Dijkstra, 1965",
	.family = LOCKLAB_SCANS,
	.per_thread = sizeof(enum dijkstra_phase),
	.claims = LOCKLAB_SOUND,
};
