/* SPDX-License-Identifier: GPL-2.0 */
/* No program is ever loaded. */
#ifndef LOCKLAB_ARCH_ASM_ELF_H
#define LOCKLAB_ARCH_ASM_ELF_H

#include <asm/ptrace.h>

#define ELF_CLASS ELFCLASS64
#define ELF_DATA ELFDATA2LSB

typedef unsigned long elf_greg_t;
typedef struct pt_regs elf_gregset_t;
typedef struct {
} elf_fpregset_t;

#endif
