/* SPDX-License-Identifier: GPL-2.0 */
/* The machines that a file can be checked for. */
#ifndef LOCKLAB_ARCH_H
#define LOCKLAB_ARCH_H

enum arch { ARCH_X86_64, ARCH_ARM64, ARCH_RISCV64, ARCHES };

/* As --arch has them, and as LLVM does. */
extern const char *const arch_names[ARCHES], *const arch_triples[ARCHES];

/* ARCHES if it is none of them. */
enum arch arch_of_triple(const char *triple);

#endif
