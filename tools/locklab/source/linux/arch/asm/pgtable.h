/* SPDX-License-Identifier: GPL-2.0 */
/* There are no page tables. */
#ifndef LOCKLAB_ARCH_ASM_PGTABLE_H
#define LOCKLAB_ARCH_ASM_PGTABLE_H

#include <asm-generic/pgtable-nopmd.h>

#define PAGE_KERNEL __pgprot(0)
#define VMALLOC_START 0UL
#define VMALLOC_END (~0UL)
#define pmd_page(pmd) virt_to_page(0)
#define ZERO_PAGE(address) virt_to_page(0)

#endif
