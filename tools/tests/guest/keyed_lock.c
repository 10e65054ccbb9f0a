// SPDX-License-Identifier: GPL-2.0
/* A lock with a static key. The kernel keeps hold of that, so it must not be reset between runs. */
#include <linux/jump_label.h>

#include <locklab/algorithm.h>

static DEFINE_STATIC_KEY_FALSE(locking);
static int runs;
module_param(runs, int, 0444);

struct keyed_lock {
	int held;
};

/* A run is created with the CPUs locked. */
static void keyed_lock_init(void *state, const struct locklab_setup *setup)
{
	static_branch_enable_cpuslocked(&locking);
	runs++;
}

static void keyed_lock_lock(struct keyed_lock *l, int me, int n)
{
	while (static_branch_likely(&locking) && xchg(&l->held, true))
		cpu_relax();
}

static void keyed_lock_unlock(struct keyed_lock *l, int me, int n)
{
	/* The next owner sees the critical section. */
	smp_store_release(&l->held, false);
}

LOCKLAB_LOCK(keyed_lock) = { .summary = "Locks once its key is on", .init = keyed_lock_init };
