// SPDX-License-Identifier: GPL-2.0
/*
 * Peterson's lock with its test turned round, so that the last to volunteer goes
 * ahead. A thread that arrives while the other is inside walks straight in.
 */
#include <locklab/algorithm.h>

struct peterson_wrong_victim {
	bool wants[2];
	int victim;
};

static void peterson_wrong_victim_lock(struct peterson_wrong_victim *l, int me, int n)
{
	int other = 1 - me;

	WRITE_ONCE(l->wants[me], true);
	/* wants before victim: or the other could volunteer after us, yet see no flag. */
	smp_mb();
	WRITE_ONCE(l->victim, me);
	/* victim before the loads: or each could read the past, and both enter. */
	smp_mb();
	locklab_doorway();

	/* FLAW: it waits while the other is the victim. */
	while (smp_load_acquire(&l->wants[other]) && smp_load_acquire(&l->victim) == other)
		cpu_relax();
}

static void peterson_wrong_victim_unlock(struct peterson_wrong_victim *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->wants[me], false);
}

LOCKLAB_LOCK(peterson_wrong_victim) = {
	.summary = "Peterson's lock that waits while the other is the victim: both enter",
	.origin = "A textbook exercise on Peterson, 1981",
	.only_threads = 2,
	.instead = "filter or tournament_peterson",
	.flaw = LOCKLAB_UNSAFE,
};
