/* SPDX-License-Identifier: GPL-2.0 */
/* Each barrier has the weakest meaning that Linux documents for it. */
#ifndef LOCKLAB_ARCH_ASM_BARRIER_H
#define LOCKLAB_ARCH_ASM_BARRIER_H

#include <linux/compiler.h>

#define mb() __LL_FENCE("mb", MB)
#define rmb() __LL_FENCE("rmb", RMB)
#define wmb() __LL_FENCE("wmb", WMB)

#define __smp_mb() __LL_FENCE("smp_mb", MB)
#define __smp_rmb() __LL_FENCE("smp_rmb", RMB)
#define __smp_wmb() __LL_FENCE("smp_wmb", WMB)
#define __smp_mb__before_atomic() __LL_FENCE("smp_mb__before_atomic", BEFORE_ATOMIC)
#define __smp_mb__after_atomic() __LL_FENCE("smp_mb__after_atomic", AFTER_ATOMIC)
#define smp_mb__after_spinlock() __LL_FENCE("smp_mb__after_spinlock", AFTER_ATOMIC)
#define smp_acquire__after_ctrl_dep() __LL_FENCE("smp_acquire__after_ctrl_dep", RMB)

#define __smp_load_acquire(p) __LL_LOAD("smp_load_acquire", ACQUIRE, p)
#define __smp_store_release(p, v) __LL_STORE("smp_store_release", RELEASE, p, v)
#define __smp_store_mb(x, v) __LL_STORE_MB("smp_store_mb", &(x), v)
#define smp_cond_load_relaxed(p, c) __LL_COND_LOAD("smp_cond_load_relaxed", RELAXED, p, c)
#define smp_cond_load_acquire(p, c) __LL_COND_LOAD("smp_cond_load_acquire", ACQUIRE, p, c)

#include <asm-generic/barrier.h>

#endif
