/* SPDX-License-Identifier: GPL-2.0 */
/* Attributes and marked accesses. The C library has __always_inline and __attribute_const__. */
#ifndef LOCKLAB_LINUX_COMPILER_H
#define LOCKLAB_LINUX_COMPILER_H

#include <sys/cdefs.h>

#include <linux/types.h>

#define __aligned(bytes) __attribute__((__aligned__(bytes)))
#define __always_unused __attribute__((__unused__))
#define __cold __attribute__((__cold__))
#define __maybe_unused __attribute__((__unused__))
#define __must_check __attribute__((__warn_unused_result__))
#define __noreturn __attribute__((__noreturn__))
#define __packed __attribute__((__packed__))
#define __printf(text, first) __attribute__((__format__(printf, text, first)))
#define __pure __attribute__((__pure__))
#define fallthrough __attribute__((__fallthrough__))
#define noinline __attribute__((__noinline__))

/* Annotations for the kernel's sparse and KCSAN. */
#define __acquires(lock)
#define __releases(lock)
#define __acquire(lock) ((void)0)
#define __release(lock) ((void)0)
#define __force
#define __rcu
#define data_race(expression) (expression)

#define likely(condition) __builtin_expect(!!(condition), 1)
#define unlikely(condition) __builtin_expect(!!(condition), 0)
#define barrier() asm volatile("" ::: "memory")

#define READ_ONCE(x) (*(const volatile typeof(x) *)&(x))
#define WRITE_ONCE(x, value) ((void)(*(volatile typeof(x) *)&(x) = (value)))

#endif
