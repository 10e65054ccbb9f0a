// SPDX-License-Identifier: GPL-2.0
/*
 * The lock that everyone writes first: wait until it is free, then take it.
 * Two threads can both find it free. tas makes the two steps one.
 */
#include <locklab/algorithm.h>

struct naive_flag {
	bool held;
};

static void naive_flag_lock(struct naive_flag *l, int me, int n)
{
	/* Acquire: or the critical section could read before the last owner's writes. */
	smp_cond_load_acquire(&l->held, !VAL);
	/* FLAW: another thread may have passed the test since we did. */
	WRITE_ONCE(l->held, true);
	/* held before the critical section, so that the gap above is the only flaw. */
	smp_mb();
}

static void naive_flag_unlock(struct naive_flag *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->held, false);
}

LOCKLAB_LOCK(naive_flag) = {
	.summary = "Wait until a flag is down, then raise it: two can pass the test",
	.origin = "Folklore",
	.flaw = LOCKLAB_UNSAFE,
};
