/* SPDX-License-Identifier: GPL-2.0 */
/* The ticket lock's header asks for this, also where an architecture has no use for it. */
#ifndef LOCKLAB_CPU_ASM_QRWLOCK_TYPES_H
#define LOCKLAB_CPU_ASM_QRWLOCK_TYPES_H

#include <asm-generic/qrwlock_types.h>

#endif
