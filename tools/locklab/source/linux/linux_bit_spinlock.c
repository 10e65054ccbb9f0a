// SPDX-License-Identifier: GPL-2.0
/* linux:bit_spinlock. Nothing else changes its word, so either unlock will do. */
#include <linux/bit_spinlock.h>

#include <locklab/algorithm.h>

struct linux_bit_spinlock {
	unsigned long word;
};

static void linux_bit_spinlock_lock(struct linux_bit_spinlock *l, int me, int n)
{
	bit_spin_lock(0, &l->word);
}

static bool linux_bit_spinlock_trylock(struct linux_bit_spinlock *l, int me, int n)
{
	return bit_spin_trylock(0, &l->word);
}

static void linux_bit_spinlock_unlock(struct linux_bit_spinlock *l, int me, int n)
{
	if (locklab_whim(LOCKLAB_SITE("unlocks_without_an_atomic")))
		__bit_spin_unlock(0, &l->word);
	else
		bit_spin_unlock(0, &l->word);
}

LOCKLAB_TRYLOCK(linux_bit_spinlock) = {
	.summary = "One bit of a word, by test-and-test-and-set",
	.origin = "Linux, include/linux/bit_spinlock.h",
};
