// SPDX-License-Identifier: GPL-2.0
/* linux:pv_qspinlock, with a hypervisor like KVM: a kick that comes before the halt is kept. */
#include <linux/percpu.h>
#include <linux/spinlock.h>

int debug_locks_silent;

/* A bit for the task and one for its handler: if that takes the kick, its return ends the halt. */
static DEFINE_PER_CPU(atomic_t, kicked);

static void pv_wait(u8 *byte, u8 value)
{
	int mine = 1 << !!in_hardirq();

	if (READ_ONCE(*byte) != value)
		return;
	atomic_cond_read_relaxed(this_cpu_ptr(&kicked), VAL & mine);
	atomic_fetch_andnot(mine, this_cpu_ptr(&kicked));
}

static void pv_kick(int cpu)
{
	atomic_xchg(per_cpu_ptr(&kicked, cpu), 3);
}

/* A turn of a spin that fails changes nothing, so a check needs only one. */
#undef SPIN_THRESHOLD
#define SPIN_THRESHOLD (__LOCKLAB_WEAKEST ? 1 : 1 << 15)

#define CONFIG_PARAVIRT_SPINLOCKS 1
#include "queued.h"

#include <locklab/algorithm.h>

/* A lock has at most one entry, and a run at most twice LOCKLAB_MAX_LOCKS locks. */
#define HASH_BITS_HERE (__LOCKLAB_WEAKEST ? 2 : ilog2(2 * LOCKLAB_MAX_LOCKS))

static struct pv_hash_entry hash[1 << HASH_BITS_HERE];

struct linux_pv_qspinlock {
	struct qspinlock lock;
};

static void linux_pv_qspinlock_init(void *state, const struct locklab_setup *setup)
{
	pv_lock_hash = hash;
	pv_lock_hash_bits = HASH_BITS_HERE;
}

/* As queued_spin_lock() does, once the hypervisor's slow path has been patched in. */
static void linux_pv_qspinlock_lock(struct linux_pv_qspinlock *l, int me, int n)
{
	int val = 0;

	if (!atomic_try_cmpxchg_acquire(&l->lock.val, &val, _Q_LOCKED_VAL))
		__pv_queued_spin_lock_slowpath(&l->lock, val);
}

static void linux_pv_qspinlock_unlock(struct linux_pv_qspinlock *l, int me, int n)
{
	__pv_queued_spin_unlock(&l->lock);
}

LOCKLAB_LOCK(linux_pv_qspinlock) = {
	.summary = "The queued spinlock of a guest, whose waiters halt until they are kicked",
	.origin = "Linux, kernel/locking/qspinlock_paravirt.h",
	.init = linux_pv_qspinlock_init,
};
