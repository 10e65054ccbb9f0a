// SPDX-License-Identifier: GPL-2.0
/*
 * Each thread says when it is inside. That states the invariant, "never both
 * flags", but does nothing to keep it. await_flags adds the wait.
 */
#include <locklab/algorithm.h>

struct flags_only {
	bool inside[2];
};

static void flags_only_lock(struct flags_only *l, int me, int n)
{
	/* FLAW: nobody looks at the other's flag. */
	WRITE_ONCE(l->inside[me], true);
	/* The flag before the critical section, so that the missing wait is the only flaw. */
	smp_mb();
}

static void flags_only_unlock(struct flags_only *l, int me, int n)
{
	/* Release: or the flag could fall before the critical section has ended. */
	smp_store_release(&l->inside[me], false);
}

LOCKLAB_LOCK(flags_only) = {
	.summary = "Raise a flag and walk in: nobody waits",
	.origin = "Andrews, 1991, as the problem to solve",
	.only_threads = 2,
	.instead = "naive_flag",
	.flaw = LOCKLAB_UNSAFE,
};
