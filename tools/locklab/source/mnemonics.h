/* SPDX-License-Identifier: GPL-2.0 */
/* Whose atomic instructions a text has. */
#ifndef LOCKLAB_MNEMONICS_H
#define LOCKLAB_MNEMONICS_H

#include "base/arch.h"
#include "source/outline.h"

/* The first that has been seen of each machine, or "". Start with all zero. */
struct atomics {
	char mnemonic[ARCHES][16];
};

/* These add to @found: from assembly; from the asm() of C or the asm!() of Rust; */
void find_atomics(struct atomics *found, const char *assembly);
void find_inline_atomics(struct atomics *found, const struct tokens *t, int first, int last);
/* and from such in functions that are reached, or outside all. */
void find_reached_atomics(struct atomics *found, const struct outline *o);
/* The machine that they are for: @usual if any of them is, or if there is none. */
enum arch arch_of_atomics(const struct atomics *found, enum arch usual);

#endif
