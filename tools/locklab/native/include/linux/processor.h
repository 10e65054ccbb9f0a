/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LOCKLAB_LINUX_PROCESSOR_H
#define LOCKLAB_LINUX_PROCESSOR_H

#include <linux/compiler.h>

#if defined(__x86_64__)
#define cpu_relax() asm volatile("pause" ::: "memory")
#elif defined(__aarch64__)
#define cpu_relax() asm volatile("yield" ::: "memory")
#else
#define cpu_relax() barrier()
#endif

#endif
