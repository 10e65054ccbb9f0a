/* SPDX-License-Identifier: GPL-2.0 */
/* A file of assembly as an object file, which locklab-lower reads in place of bitcode. */
#ifndef LOCKLAB_ASSEMBLER_H
#define LOCKLAB_ASSEMBLER_H

#include "source/preprocess.h"

/* What the assembler is given. It fails as run_compiler() does, and then gives NULL. */
char *preprocess_assembly(const struct source_file *source, bool quiet);
/* Fill in @source->bitcode and ->exports. If @quiet, a failure just leaves them empty. */
void assemble(struct source_file *source, bool quiet);

#endif
