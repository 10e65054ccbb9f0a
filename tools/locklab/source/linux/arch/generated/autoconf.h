/* SPDX-License-Identifier: GPL-2.0 */
/* The least that has several CPUs. There is no MMU, no preemption and no debugging. */
#ifndef LOCKLAB_ARCH_GENERATED_AUTOCONF_H
#define LOCKLAB_ARCH_GENERATED_AUTOCONF_H

#define CONFIG_64BIT 1
#define CONFIG_BUG 1
#define CONFIG_FLATMEM 1
#define CONFIG_PAGE_SHIFT 12
#define CONFIG_PHYS_ADDR_T_64BIT 1
#define CONFIG_PREEMPT_NONE 1
#define CONFIG_SLUB 1
#define CONFIG_SMP 1
#define CONFIG_SRCU 1
#define CONFIG_THREAD_INFO_IN_TASK 1
#define CONFIG_TREE_RCU 1
#define CONFIG_TREE_SRCU 1
#define CONFIG_UACCESS_MEMCPY 1

/* Every configuration has these numbers. */
#define CONFIG_BASE_SMALL 0
#define CONFIG_CONSOLE_LOGLEVEL_DEFAULT 7
#define CONFIG_CONSOLE_LOGLEVEL_QUIET 4
#define CONFIG_MESSAGE_LOGLEVEL_DEFAULT 4
#define CONFIG_FUNCTION_ALIGNMENT 0
#define CONFIG_PGTABLE_LEVELS 2

#ifndef CONFIG_HZ
#define CONFIG_HZ 1000
#endif
#ifndef CONFIG_NR_CPUS
#define CONFIG_NR_CPUS __LOCKLAB_CPUS
#endif

#endif
