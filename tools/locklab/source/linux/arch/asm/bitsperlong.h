/* SPDX-License-Identifier: GPL-2.0 */
/* Linux before 6.5 takes 32 unless it is told. */
#ifndef LOCKLAB_ARCH_ASM_BITSPERLONG_H
#define LOCKLAB_ARCH_ASM_BITSPERLONG_H

#define __BITS_PER_LONG 64

#include <asm-generic/bitsperlong.h>

#endif
