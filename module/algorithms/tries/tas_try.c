// SPDX-License-Identifier: GPL-2.0
/* Test-and-set with a try, which is one attempt of the loop. */
#include <locklab/algorithm.h>

struct tas_try {
	int held;
};

static bool tas_try_trylock(struct tas_try *l, int me, int n)
{
	/* Acquire: or the critical section could read before the last owner's writes. */
	return !xchg_acquire(&l->held, true);
}

static void tas_try_lock(struct tas_try *l, int me, int n)
{
	while (!tas_try_trylock(l, me, n))
		cpu_relax();
}

static void tas_try_unlock(struct tas_try *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->held, false);
}

LOCKLAB_TRYLOCK(tas_try) = {
	.summary = "Test-and-set, where a try is one swap",
	.origin = "IBM System/360, 1964",
	.claims = LOCKLAB_SOUND,
};
