// SPDX-License-Identifier: GPL-2.0
/* A lock whose init function fails unless each sort of static variable has its first value. */
#include <linux/delay.h>

#include <locklab/algorithm.h>

static int zeroed;
static int preset = 7;
static int seldom_written __read_mostly = 7;
static DEFINE_PER_CPU_ALIGNED(int, of_cpu);

struct once_only {
	int held;
};

static void once_only_init(void *state, const struct locklab_setup *setup)
{
	static int calls;

	WARN_ON(calls++ || zeroed || preset != 7 || seldom_written != 7);
	WARN_ON(per_cpu(of_cpu, 0) || per_cpu(of_cpu, 1));
}

static void once_only_lock(struct once_only *l, int me, int n)
{
	while (xchg(&l->held, true))
		cpu_relax();
	zeroed++;
	preset++;
	seldom_written++;
	this_cpu_inc(of_cpu);
}

static void once_only_unlock(struct once_only *l, int me, int n)
{
	/* The next owner sees the critical section. */
	smp_store_release(&l->held, false);
}

LOCKLAB_LOCK(once_only) = {
	.summary = "Counts in static variables",
	.init = once_only_init,
	.module_only = true,
};
