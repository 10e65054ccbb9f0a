/* SPDX-License-Identifier: GPL-2.0 */
/* Kernel code is compiled with the headers of a kernel's source. */
#ifndef LOCKLAB_TREE_H
#define LOCKLAB_TREE_H

#include "source/preprocess.h"

/* Whether a file with this @text needs more of the kernel than locklab's vocabulary. */
bool needs_tree(const struct source_file *source, const char *text);
/* Whether it includes a header of the C library, beside which the kernel's cannot be had. */
bool uses_library(const char *text);
bool is_of_library(const char *header);
/*
 * Have @source read with the headers of the tree at @path, or for NULL with Debian's. It gives
 * false if there is no such default.
 */
bool take_tree(struct source_file *source, const char *path);
/* Whether that absolute path is a file of its tree. */
bool lies_in_tree(const struct source_file *source, const char *file);
/* Add what the file uses without including it, and keep the kernel's macros off its own names. */
void suit_headers_to(struct source_file *source, const char *text);
/* Those headers, and what must come before the file. */
void add_tree_headers(struct words *command, const struct source_file *source,
		      const struct target *target);

#endif
