/* SPDX-License-Identifier: GPL-2.0 */
/* Kernel code is compiled with the headers of a kernel's source. */
#ifndef LOCKLAB_TREE_H
#define LOCKLAB_TREE_H

#include "source/preprocess.h"

/*
 * Have @source read with the headers of the tree at @path. For NULL that is the tree that it or
 * another file of the lock lies in, or else Debian's; it gives false if there is neither.
 */
bool take_tree(struct source_file *source, const char *path);
/* The one that @path lies in, or NULL. */
char *tree_around(const char *path);
/* If the file at @path is one of that @tree, likewise, add the option that it is built for. */
void add_option_for(struct words *flags, const char *path, const char *tree);
/* Whether that absolute path is a file of its tree. */
bool lies_in_tree(const struct source_file *source, const char *file);
/* Whether it lies in a folder "include" of that, where all of the kernel can use it. */
bool is_public_header(const struct source_file *source, const char *file);
/* Whether it is a header of the C library that cannot be had beside the kernel's. */
bool is_of_library(const char *header);
/* Its own flags, those headers, and what must come before the file. */
void add_tree_headers(struct words *command, const struct source_file *source,
		      const struct target *target);

#endif
