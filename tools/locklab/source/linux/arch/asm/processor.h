/* SPDX-License-Identifier: GPL-2.0 */
/* The machine has no registers to save. <locklab/vocabulary.h> has its cpu_relax(). */
#ifndef LOCKLAB_ARCH_ASM_PROCESSOR_H
#define LOCKLAB_ARCH_ASM_PROCESSOR_H

#include <linux/compiler.h>

#include <asm/ptrace.h>

#define TASK_SIZE (~0UL)
#define KSTK_EIP(task) 0
#define KSTK_ESP(task) 0
#define task_pt_regs(task) ((struct pt_regs *)NULL)

struct thread_struct {
};

#endif
