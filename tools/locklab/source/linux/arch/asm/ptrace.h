/* SPDX-License-Identifier: GPL-2.0 */
/* All code runs in the kernel. */
#ifndef LOCKLAB_ARCH_ASM_PTRACE_H
#define LOCKLAB_ARCH_ASM_PTRACE_H

struct pt_regs {
	unsigned long pc;
	unsigned long sp;
};

#define user_mode(regs) false
#define instruction_pointer(regs) ((regs)->pc)
#define user_stack_pointer(regs) ((regs)->sp)
#define regs_return_value(regs) 0
#define profile_pc instruction_pointer

#endif
