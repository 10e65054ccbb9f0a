// SPDX-License-Identifier: GPL-2.0
/*
 * linux:rqspinlock, BPF's queued spinlock, whose waits time out. That makes it a try lock: in a try
 * the clock may leap a second whenever it is read, and in a lock it stands still.
 */
#include <linux/bpf.h>
#include <linux/timekeeping.h>

static DEFINE_PER_CPU(bool, may_time_out);
static DEFINE_PER_CPU(u64, now);

static u64 read_clock(void)
{
	if (this_cpu_read(may_time_out) && need_resched())
		this_cpu_add(now, NSEC_PER_SEC);
	return this_cpu_read(now);
}

#define ktime_get_mono_fast_ns read_clock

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
 * they could hand it round for ever, so a lock lets the queue run empty first.
 */
static void linux_rqspinlock_lock(struct linux_rqspinlock *l, int me, int n)
{
	while (raw_res_spin_lock(&l->lock))
		atomic_cond_read_relaxed(&l->lock.val, !(VAL & _Q_TAIL_MASK));
}

static bool linux_rqspinlock_trylock(struct linux_rqspinlock *l, int me, int n)
{
	int error;

	this_cpu_write(may_time_out, true);
	error = raw_res_spin_lock(&l->lock);
	this_cpu_write(may_time_out, false);
	this_cpu_write(now, 0);
	return !error;
}

static void linux_rqspinlock_unlock(struct linux_rqspinlock *l, int me, int n)
{
	raw_res_spin_unlock(&l->lock);
}

LOCKLAB_TRYLOCK(linux_rqspinlock) = {
	.summary = "A queued spinlock whose waiters give up after a time, or at a deadlock",
	.origin = "Linux, kernel/bpf/rqspinlock.c",
};
