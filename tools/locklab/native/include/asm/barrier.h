/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel's barriers. On x86 and arm64 they are the instructions that it uses itself. */
#ifndef LOCKLAB_ASM_BARRIER_H
#define LOCKLAB_ASM_BARRIER_H

#include <linux/compiler.h>

#if defined(__x86_64__)
/* Cheaper than mfence. It adds zero, so the red zone comes to no harm. */
#define smp_mb() asm volatile("lock addl $0, -4(%%rsp)" ::: "memory", "cc")
#define smp_rmb() barrier()
#define smp_wmb() barrier()
#define smp_mb__before_atomic() barrier()
#elif defined(__aarch64__)
#define smp_mb() asm volatile("dmb ish" ::: "memory")
#define smp_rmb() asm volatile("dmb ishld" ::: "memory")
#define smp_wmb() asm volatile("dmb ishst" ::: "memory")
#define smp_mb__before_atomic() smp_mb()
#else
#define smp_mb() __atomic_thread_fence(__ATOMIC_SEQ_CST)
#define smp_rmb() __atomic_thread_fence(__ATOMIC_ACQUIRE)
#define smp_wmb() __atomic_thread_fence(__ATOMIC_RELEASE)
#define smp_mb__before_atomic() smp_mb()
#endif

#define smp_mb__after_atomic() smp_mb__before_atomic()

#define smp_load_acquire(p) __atomic_load_n(p, __ATOMIC_ACQUIRE)
#define smp_store_release(p, value) __atomic_store_n(p, value, __ATOMIC_RELEASE)

#endif
