// SPDX-License-Identifier: GPL-2.0
/*
 * Dijkstra's lock made fair. The turn goes round, downwards, and a thread claims
 * the lock only once all between the turn and itself are idle. Nobody starves,
 * but a thread can be overtaken 2^(n-1) - 1 times.
 */
#include <locklab/algorithm.h>

enum knuth_phase { IDLE, WANTS, CLAIMS };

struct knuth {
	int turn;
	enum knuth_phase phase[];
};

static int knuth_after(int thread, int n)
{
	return (thread ? thread : n) - 1;
}

static void knuth_await_turn(struct knuth *l, int me, int n)
{
	int ahead = READ_ONCE(l->turn);

	while (ahead != me) {
		if (READ_ONCE(l->phase[ahead]) == IDLE) {
			ahead = knuth_after(ahead, n);
		} else {
			cpu_relax();
			ahead = READ_ONCE(l->turn);
		}
	}
}

static bool knuth_claim(struct knuth *l, int me, int n)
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

static void knuth_lock(struct knuth *l, int me, int n)
{
	for (;;) {
		/* Release: a claimant may read this, not IDLE, after our last critical section. */
		smp_store_release(&l->phase[me], WANTS);
		knuth_await_turn(l, me, n);
		if (knuth_claim(l, me, n))
			break;
		cpu_relax();
	}
	WRITE_ONCE(l->turn, me);
}

static void knuth_unlock(struct knuth *l, int me, int n)
{
	WRITE_ONCE(l->turn, knuth_after(me, n));
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->phase[me], IDLE);
}

static int knuth_max_overtakes(int n)
{
	return (1U << min(n - 1, 31)) - 1;
}

LOCKLAB_LOCK(knuth) = {
	.summary = "Dijkstra's lock with a turn that goes round, so that nobody starves",
	.origin = "Knuth, 1966",
	.family = LOCKLAB_SCANS,
	.per_thread = sizeof(enum knuth_phase),
	.claims = LOCKLAB_FAIR,
	.max_overtakes = knuth_max_overtakes,
};
