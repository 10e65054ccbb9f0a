// SPDX-License-Identifier: GPL-2.0
/*
 * One bit for each thread, which is the least that loads and stores allow. Give
 * way to every thread with a lower number, and outwait those with a higher one.
 * All but thread 0 can starve.
 */
#include <locklab/algorithm.h>

struct burns_lynch {
	DECLARE_FLEX_ARRAY(bool, wants);
};

static bool lower_thread_wants(struct burns_lynch *l, int me)
{
	for (int i = 0; i < me; i++) {
		/* Acquire: or the critical section could read before the last owner's writes. */
		if (smp_load_acquire(&l->wants[i]))
			return true;
	}
	return false;
}

static void burns_lynch_lock(struct burns_lynch *l, int me, int n)
{
	for (;;) {
		if (!lower_thread_wants(l, me)) {
			WRITE_ONCE(l->wants[me], true);
			/* Our flag before the loads of theirs: or two could read "down". */
			smp_mb();
			if (!lower_thread_wants(l, me))
				break;
			WRITE_ONCE(l->wants[me], false);
		}
		cpu_relax();
	}
	/* Acquire: or the critical section could read before the last owner's writes. */
	for (int i = me + 1; i < n; i++)
		smp_cond_load_acquire(&l->wants[i], !VAL);
}

static void burns_lynch_unlock(struct burns_lynch *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->wants[me], false);
}

LOCKLAB_LOCK(burns_lynch) = {
	.summary = "One bit a thread: give way to lower numbers, outwait higher ones",
	.origin = "Burns and Lynch, 1980",
	.family = LOCKLAB_SCANS,
	.per_thread = sizeof(bool),
	.claims = LOCKLAB_SOUND,
};
