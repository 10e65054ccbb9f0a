/* SPDX-License-Identifier: GPL-2.0 */
/* Addresses are physical. */
#ifndef LOCKLAB_ARCH_ASM_PAGE_H
#define LOCKLAB_ARCH_ASM_PAGE_H

#define PAGE_SHIFT CONFIG_PAGE_SHIFT
#define PAGE_SIZE (1UL << CONFIG_PAGE_SHIFT)
#define PAGE_MASK (~((1 << CONFIG_PAGE_SHIFT) - 1))
#define PAGE_OFFSET 0UL

typedef struct {
	unsigned long pte;
} pte_t;
typedef struct {
	unsigned long pgd;
} pgd_t;
typedef struct {
	unsigned long pgprot;
} pgprot_t;
typedef struct page *pgtable_t;

#define pte_val(x) ((x).pte)
#define pgd_val(x) ((x).pgd)
#define pgprot_val(x) ((x).pgprot)
#define __pte(x) ((pte_t){ (x) })
#define __pgd(x) ((pgd_t){ (x) })
#define __pgprot(x) ((pgprot_t){ (x) })

#define __va(address) ((void *)(unsigned long)(address))
#define __pa(pointer) ((unsigned long)(pointer))
#define virt_to_page(pointer) pfn_to_page(__pa(pointer) >> PAGE_SHIFT)
#define virt_addr_valid(pointer) true
#define clear_page(page) memset(page, 0, PAGE_SIZE)
#define copy_page(to, from) memcpy(to, from, PAGE_SIZE)
#define clear_user_page(page, address, owner) clear_page(page)
#define copy_user_page(to, from, address, owner) copy_page(to, from)

#include <asm-generic/getorder.h>
#include <asm-generic/memory_model.h>

#endif
