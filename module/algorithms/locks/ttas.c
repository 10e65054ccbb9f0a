// SPDX-License-Identifier: GPL-2.0
/*
 * Test-and-test-and-set: after a failed attempt, only read until the lock looks
 * free. Waiters then spin in their own caches, and write once for each release.
 */
#include <locklab/algorithm.h>

struct ttas {
	int held;
};

static void ttas_lock(struct ttas *l, int me, int n)
{
	/* Acquire: or the critical section could read before the last owner's writes. */
	while (xchg_acquire(&l->held, true)) {
		do
			cpu_relax();
		while (READ_ONCE(l->held));
	}
}

static void ttas_unlock(struct ttas *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->held, false);
}

LOCKLAB_LOCK(ttas) = {
	.summary = "Test-and-set that only reads while the lock is held",
	.origin = "Rudolph and Segall, 1984",
	.family = LOCKLAB_ONE_WORD,
	.claims = LOCKLAB_SOUND,
};
