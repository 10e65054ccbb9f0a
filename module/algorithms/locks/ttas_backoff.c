// SPDX-License-Identifier: GPL-2.0
/*
 * Test-and-test-and-set with exponential backoff: each look at a held lock
 * doubles the pause before the next. The owner keeps the cache line and often
 * takes the lock again, so throughput is bought with fairness.
 */
#include <locklab/algorithm.h>

#define FIRST_PAUSES 32U
#define MOST_PAUSES 1024U

struct ttas_backoff {
	int held;
};

static void ttas_backoff_lock(struct ttas_backoff *l, int me, int n)
{
	unsigned int pauses = FIRST_PAUSES;

	/* Acquire: or the critical section could read before the last owner's writes. */
	while (xchg_acquire(&l->held, true)) {
		do {
			locklab_backoff(pauses);
			pauses = min(2 * pauses, MOST_PAUSES);
		} while (READ_ONCE(l->held));
	}
}

static void ttas_backoff_unlock(struct ttas_backoff *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->held, false);
}

LOCKLAB_LOCK(ttas_backoff) = {
	.summary = "Test-and-test-and-set that doubles its pause while the lock is held",
	.origin = "Anderson, 1990",
	.family = LOCKLAB_ONE_WORD,
	.claims = LOCKLAB_SOUND,
};
