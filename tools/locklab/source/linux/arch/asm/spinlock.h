/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What spinlock_t and rwlock_t are made of. Unless an option asks for the queued ones, they are the
 * least that Linux promises: an acquire and a release, and no order among those who wait.
 */
#ifndef LOCKLAB_ARCH_ASM_SPINLOCK_H
#define LOCKLAB_ARCH_ASM_SPINLOCK_H

#include <asm/barrier.h>
#include <asm/cmpxchg.h>
#include <asm/spinlock_types.h>

#if defined(CONFIG_QUEUED_SPINLOCKS)
#include <asm/qspinlock.h>
#else
static inline bool arch_spin_trylock(arch_spinlock_t *lock)
{
	return !arch_cmpxchg_acquire(&lock->locked, 0, 1);
}

static inline void arch_spin_lock(arch_spinlock_t *lock)
{
	while (!arch_spin_trylock(lock))
		cpu_relax();
}

static inline void arch_spin_unlock(arch_spinlock_t *lock)
{
	smp_store_release(&lock->locked, 0);
}

#define arch_spin_is_locked(lock) READ_ONCE((lock)->locked)
#define arch_spin_value_unlocked(lock) (!(lock).locked)
#endif

#if defined(CONFIG_QUEUED_RWLOCKS)
#include <asm/qrwlock.h>
#else
/* A writer counts as -1 readers. */
static inline bool arch_read_trylock(arch_rwlock_t *lock)
{
	for (int seen = READ_ONCE(lock->readers), found; seen >= 0; seen = found) {
		found = arch_cmpxchg_acquire(&lock->readers, seen, seen + 1);
		if (found == seen)
			return true;
	}
	return false;
}

static inline bool arch_write_trylock(arch_rwlock_t *lock)
{
	return !arch_cmpxchg_acquire(&lock->readers, 0, -1);
}

static inline void arch_read_lock(arch_rwlock_t *lock)
{
	while (!arch_read_trylock(lock))
		cpu_relax();
}

static inline void arch_write_lock(arch_rwlock_t *lock)
{
	while (!arch_write_trylock(lock))
		cpu_relax();
}

static inline void arch_read_unlock(arch_rwlock_t *lock)
{
	__LL_FETCH("read_unlock", RELEASE, ADD, &lock->readers, -1);
}

static inline void arch_write_unlock(arch_rwlock_t *lock)
{
	smp_store_release(&lock->readers, 0);
}
#endif

#endif
