/* SPDX-License-Identifier: GPL-2.0 */
/* See <asm/spinlock.h>. */
#ifndef LOCKLAB_ARCH_ASM_SPINLOCK_TYPES_H
#define LOCKLAB_ARCH_ASM_SPINLOCK_TYPES_H

#if defined(CONFIG_QUEUED_SPINLOCKS)
#include <asm-generic/qspinlock_types.h>
#else
typedef struct {
	int locked;
} arch_spinlock_t;

#define __ARCH_SPIN_LOCK_UNLOCKED \
	{                         \
	}
#endif

#if defined(CONFIG_QUEUED_RWLOCKS)
#include <asm-generic/qrwlock_types.h>
#else
typedef struct {
	int readers;
} arch_rwlock_t;

#define __ARCH_RW_LOCK_UNLOCKED \
	{                       \
	}
#endif

#endif
