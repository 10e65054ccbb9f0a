/* SPDX-License-Identifier: GPL-2.0 */
/* What a build would count. These only lay out the flags of a page, and may be too large. */
#ifndef LOCKLAB_ARCH_GENERATED_BOUNDS_H
#define LOCKLAB_ARCH_GENERATED_BOUNDS_H

#define NR_PAGEFLAGS 32
#define MAX_NR_ZONES 2
#define NR_CPUS_BITS 16
#define SPINLOCK_SIZE 4
#define LRU_GEN_WIDTH 0
#define __LRU_REFS_WIDTH 0

#endif
