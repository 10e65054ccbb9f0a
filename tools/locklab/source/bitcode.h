/* SPDX-License-Identifier: GPL-2.0 */
/* A file as LLVM bitcode, for the checker. */
#ifndef LOCKLAB_BITCODE_H
#define LOCKLAB_BITCODE_H

#include "source/preprocess.h"

/*
 * Add the path of each file of bitcode that makes up @source; close_parts() ends them. They have
 * debugging information, and no pass has run on them. One defines locklab_file_algorithm.
 */
void make_bitcode(struct words *parts, const struct source_file *source);

/* Add the output to @command, which runs clang on one file. Then run it, and free it. */
void add_bitcode(struct words *parts, struct words *command, const struct source_file *source);
/* The same for another @target. A quiet one gives false if it fails. */
bool try_bitcode(struct words *parts, struct words *command, const struct source_file *source,
		 const struct target *target);
/* Of any language but C, all but the descriptor. */
void add_own_bitcode(struct words *parts, const struct source_file *source, bool for_checker);

#endif
