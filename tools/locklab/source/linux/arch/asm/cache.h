/* SPDX-License-Identifier: GPL-2.0 */
/* The lines of the machines that locklab runs on. */
#ifndef LOCKLAB_ARCH_ASM_CACHE_H
#define LOCKLAB_ARCH_ASM_CACHE_H

#define L1_CACHE_SHIFT 6
#define L1_CACHE_BYTES 64

#endif
