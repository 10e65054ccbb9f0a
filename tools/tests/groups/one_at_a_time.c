// SPDX-License-Identifier: GPL-2.0
/* A plain lock that poses as a group lock: it keeps groups apart, but members too. */
#include <locklab/algorithm.h>

struct one_at_a_time {
	int taken;
};

static void one_at_a_time_join(struct one_at_a_time *lock, int me, int n, int group)
{
	while (xchg(&lock->taken, 1))
		cpu_relax();
}

static void one_at_a_time_leave(struct one_at_a_time *lock, int me, int n, int group)
{
	/* The stay comes before the next one. */
	smp_store_release(&lock->taken, 0);
}

LOCKLAB_GROUP_LOCK(one_at_a_time) = {};
