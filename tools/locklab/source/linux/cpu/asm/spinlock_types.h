/* SPDX-License-Identifier: GPL-2.0 */
/* A queued rwlock needs a fair spinlock. Without the queued one, that is the ticket lock. */
#ifndef LOCKLAB_CPU_ASM_SPINLOCK_TYPES_H
#define LOCKLAB_CPU_ASM_SPINLOCK_TYPES_H

#if defined(CONFIG_QUEUED_RWLOCKS) && !defined(CONFIG_QUEUED_SPINLOCKS)
#define __LOCKLAB_TICKET_SPINLOCKS 1
#endif

#ifdef __LOCKLAB_TICKET_SPINLOCKS
#include <asm-generic/spinlock_types.h>
#else
#include_next <asm/spinlock_types.h>
#endif

#endif
