// SPDX-License-Identifier: GPL-2.0
/*
 * Knuth's lock with a linear wait. The owner hands the turn to the next thread
 * that wants it, and a claim stands only if the turn is the claimant's or idle.
 */
#include <locklab/algorithm.h>

enum eisenberg_mcguire_phase { IDLE, WANTS, CLAIMS };

struct eisenberg_mcguire {
	int turn;
	enum eisenberg_mcguire_phase phase[];
};

/* The first thread from @i on, going round, that is not idle. We are not. */
static int first_busy(struct eisenberg_mcguire *l, int i, int me, int n)
{
	while (i != me && READ_ONCE(l->phase[i]) == IDLE)
		i = i + 1 < n ? i + 1 : 0;
	return i;
}

static bool eisenberg_mcguire_claim(struct eisenberg_mcguire *l, int me, int n)
{
	int holder;

	WRITE_ONCE(l->phase[me], CLAIMS);
	/* Our claim before the loads of theirs: or two could each see no other. */
	smp_mb();
	for (int i = 0; i < n; i++) {
		/* Acquire: or the critical section could read before the last owner's writes. */
		if (i != me && smp_load_acquire(&l->phase[i]) == CLAIMS)
			return false;
	}
	holder = READ_ONCE(l->turn);
	return holder == me || READ_ONCE(l->phase[holder]) == IDLE;
}

static void eisenberg_mcguire_lock(struct eisenberg_mcguire *l, int me, int n)
{
	for (;;) {
		/* Release: a claimant may read this, not IDLE, after our last critical section. */
		smp_store_release(&l->phase[me], WANTS);
		while (first_busy(l, READ_ONCE(l->turn), me, n) != me)
			cpu_relax();
		if (eisenberg_mcguire_claim(l, me, n))
			break;
		cpu_relax();
	}
	WRITE_ONCE(l->turn, me);
}

static void eisenberg_mcguire_unlock(struct eisenberg_mcguire *l, int me, int n)
{
	WRITE_ONCE(l->turn, first_busy(l, me + 1 < n ? me + 1 : 0, me, n));
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->phase[me], IDLE);
}

LOCKLAB_LOCK(eisenberg_mcguire) = {
	.summary = "Knuth's lock with the turn handed to the next waiter, for a linear wait",
	.origin = "Eisenberg and McGuire, 1972",
	.family = LOCKLAB_SCANS,
	.per_thread = sizeof(enum eisenberg_mcguire_phase),
	.claims = LOCKLAB_FAIR,
	.max_overtakes = locklab_once_each,
};
