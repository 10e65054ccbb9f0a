/* SPDX-License-Identifier: GPL-2.0 */
/* From the compiler's IR to an object file for a run. */
#ifndef LOCKLAB_LOWER_RUNNABLE_H
#define LOCKLAB_LOWER_RUNNABLE_H

#include "lower/passes.h"

/* announce.c: a call at each turn of a loop, pause and failure, as source/rewrite.c does for C */
void announce(LLVMModuleRef module, bool simulated);
/* simulated.c: and one at each access, for the simulated machine */
void announce_accesses(LLVMModuleRef module);
/* runnable.c: @descriptor is linked to @module last, and gets no calls but those of accesses */
void write_runnable(LLVMModuleRef module, LLVMModuleRef descriptor, bool simulated,
		    const char *path);

#endif
