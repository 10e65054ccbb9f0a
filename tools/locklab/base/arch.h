/* SPDX-License-Identifier: GPL-2.0 */
/* The machines that a file can be checked for. */
#ifndef LOCKLAB_ARCH_H
#define LOCKLAB_ARCH_H

enum arch { ARCH_X86_64, ARCH_ARM64, ARCH_RISCV64, ARCHES };

#if defined(__x86_64__)
#define HOST_ARCH ARCH_X86_64
#elif defined(__aarch64__)
#define HOST_ARCH ARCH_ARM64
#elif defined(__riscv)
#define HOST_ARCH ARCH_RISCV64
#else
#define HOST_ARCH ARCHES
#endif

/* As --arch has them, and as LLVM does. */
extern const char *const arch_names[ARCHES + 1], *const arch_triples[ARCHES];

/* ARCHES if it is none of them. */
enum arch arch_of_triple(const char *triple);

#endif
