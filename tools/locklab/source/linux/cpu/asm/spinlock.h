/* SPDX-License-Identifier: GPL-2.0 */
/* See <asm/spinlock_types.h>. */
#ifndef LOCKLAB_CPU_ASM_SPINLOCK_H
#define LOCKLAB_CPU_ASM_SPINLOCK_H

#include <asm/spinlock_types.h>

#ifdef __LOCKLAB_TICKET_SPINLOCKS
#include <asm-generic/spinlock.h>
#else
#include_next <asm/spinlock.h>
#endif

#endif
