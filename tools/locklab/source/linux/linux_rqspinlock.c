// SPDX-License-Identifier: GPL-2.0
/*
 * linux:rqspinlock, BPF's queued spinlock, whose waits time out. In a thread's first attempt the
 * clock may pass the deadline at any time. If that fails it tries again, and the clock stands
 * still.
 */
#include <linux/bpf.h>
#include <linux/timekeeping.h>

static DEFINE_PER_CPU(bool, may_time_out);

/* The first reading of a wait sets its deadline, which check_timeout() keeps in @ts. */
#define ktime_get_mono_fast_ns() \
	(ts->timeout_end && __this_cpu_read(may_time_out) && need_resched() ? U64_MAX : 0)

/* With this the clock is read in each turn of a wait, as on arm64, and not in each 65,536th. */
#undef res_smp_cond_load_acquire
#define res_smp_cond_load_acquire smp_cond_load_acquire

#include <kernel/bpf/rqspinlock.c>

#include <locklab/algorithm.h>

struct linux_rqspinlock {
	rqspinlock_t lock;
};

/*
 * The head of the queue passes its timeout on to all who wait behind it. If they came back at once
 * they could hand it round for ever, so they let the queue run empty first.
 */
static void linux_rqspinlock_lock(struct linux_rqspinlock *l, int me, int n)
{
	__this_cpu_write(may_time_out, true);
	while (raw_res_spin_lock(&l->lock)) {
		__this_cpu_write(may_time_out, false);
		atomic_cond_read_relaxed(&l->lock.val, !(VAL & _Q_TAIL_MASK));
	}
}

static void linux_rqspinlock_unlock(struct linux_rqspinlock *l, int me, int n)
{
	raw_res_spin_unlock(&l->lock);
}

LOCKLAB_LOCK(linux_rqspinlock) = {
	.summary = "A queued spinlock whose waiters give up after a time, or at a deadlock",
	.origin = "Linux, kernel/bpf/rqspinlock.c",
};
