/* SPDX-License-Identifier: GPL-2.0 */
/* What the files for arm64 share. */
#ifndef LOCKLAB_LOWER_ARM64_H
#define LOCKLAB_LOWER_ARM64_H

#include "lower/assembly/lifter.h"

/* arm64.c: a register by its name, which says how wide it is; the first also takes a number */
LLVMValueRef arm64_read(struct lifter *m, const char *name, int bits);
void arm64_write(struct lifter *m, const char *name, LLVMValueRef value);
/* The same after @modifier, such as "lsl #2" or "sxtw", with so many @bits. */
LLVMValueRef arm64_modified(struct lifter *m, const char *name, const char *modifier, int bits);

/* arm64_memory.c */
void arm64_load(struct lifter *m, int order);
void arm64_store(struct lifter *m, int order);
void arm64_load_pair(struct lifter *m, int unused);
void arm64_store_pair(struct lifter *m, int unused);
void arm64_load_exclusive(struct lifter *m, int order);
void arm64_store_exclusive(struct lifter *m, int order);
void arm64_compare_swap(struct lifter *m, int is_pair);
void arm64_update(struct lifter *m, int what);
void arm64_barrier(struct lifter *m, int completes);

static inline int arm64_width(const char *name)
{
	return *name == 'w' ? 32 : 64;
}

#endif
