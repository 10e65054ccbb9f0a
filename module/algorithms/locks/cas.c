// SPDX-License-Identifier: GPL-2.0
/*
 * Compare-and-swap: put your name in the lock if nobody's is there. Unlike a
 * swap, a failed attempt changes nothing, so the word can say who the owner is.
 */
#include <locklab/algorithm.h>

struct cas {
	int owner; /* its number plus one; 0 if free */
};

static void cas_lock(struct cas *l, int me, int n)
{
	/* Acquire: or the critical section could read before the last owner's writes. */
	while (unlikely(cmpxchg_acquire(&l->owner, 0, me + 1))) {
		do
			cpu_relax();
		while (READ_ONCE(l->owner));
	}
}

static void cas_unlock(struct cas *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->owner, 0);
}

LOCKLAB_LOCK(cas) = {
	.summary = "Compare-and-swap your name into a free lock",
	.origin = "IBM System/370",
	.family = LOCKLAB_ONE_WORD,
	.claims = LOCKLAB_SOUND,
};
