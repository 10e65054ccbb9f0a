/* SPDX-License-Identifier: GPL-2.0 */
/* The programs of the LLVM that locklab was built with. */
#ifndef LOCKLAB_LLVM_H
#define LOCKLAB_LLVM_H

#include "base/base.h"

/* False if the build had no LLVM, or that has been removed since. */
bool has_llvm(void);
/* These fail with STATUS_CANNOT unless has_llvm(). @name is such as "clang". */
char *llvm_program(const char *name);
int llvm_version(void);
/* The one part of locklab that links to LLVM. */
char *lower_program(void);

#endif
