/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Per-CPU data lies where the engine has room for it, so the instructions that an architecture has
 * for it give way to the tree's generic forms.
 */
#ifndef LOCKLAB_CPU_ASM_PERCPU_H
#define LOCKLAB_CPU_ASM_PERCPU_H

#include_next <asm/percpu.h>

#include <generated/forget_percpu.h>

#undef __PCPU_ATTRS
#define __PCPU_ATTRS(subsection) __LL_PER_CPU

#undef __my_cpu_offset
#undef arch_raw_cpu_ptr
#define __my_cpu_offset per_cpu_offset(__locklab_cpu())

#undef _ASM_GENERIC_PERCPU_H_
#include <asm-generic/percpu.h>

#undef per_cpu_offset
#define per_cpu_offset(cpu) ((long)(cpu)*__LOCKLAB_PER_CPU_SIZE)

/* The compiler must not learn that a pointer has left its variable. */
#undef RELOC_HIDE
#define RELOC_HIDE(p, offset)                     \
	({                                        \
		unsigned long __first;            \
		asm("" : "=r"(__first) : "0"(p)); \
		(typeof(p))(__first + (offset));  \
	})

#endif
