// SPDX-License-Identifier: GPL-2.0
/*
 * linux:osq_lock, the queue of those who spin on a mutex. A waiter leaves it when need_resched()
 * says so. That makes it a try lock: in a try the answer may be either, and in a lock it is no.
 */
#include <linux/sched.h>

static DEFINE_PER_CPU(bool, may_leave);

#undef need_resched
#define need_resched() (__this_cpu_read(may_leave) && __locklab_need_resched())

#include <kernel/locking/osq_lock.c>

#include <locklab/algorithm.h>

struct linux_osq {
	struct optimistic_spin_queue queue;
};

/*
 * The queue only chooses who spins, and guards no data. A waiter is let in by a relaxed load, so
 * its later stores are ordered by their dependency. The barrier orders its loads as well.
 */
static bool join_queue(struct linux_osq *l)
{
	if (!osq_lock(&l->queue))
		return false;
#ifndef OSQ_WITHOUT_RMB
	/* Pairs with the full ordering of the xchg() before osq_unlock()'s store. */
	smp_rmb();
#endif
	return true;
}

static void linux_osq_lock(struct linux_osq *l, int me, int n)
{
	while (!join_queue(l))
		cpu_relax();
}

static bool linux_osq_trylock(struct linux_osq *l, int me, int n)
{
	bool entered;

	__this_cpu_write(may_leave, true);
	entered = join_queue(l);
	__this_cpu_write(may_leave, false);
	return entered;
}

static void linux_osq_unlock(struct linux_osq *l, int me, int n)
{
	osq_unlock(&l->queue);
}

LOCKLAB_TRYLOCK(linux_osq) = {
	.summary = "An MCS queue with links both ways, so that a waiter can leave it",
	.origin = "Linux, kernel/locking/osq_lock.c",
};
