/* SPDX-License-Identifier: GPL-2.0 */
/* A user's file as a kernel module. */
#ifndef LOCKLAB_FILE_MODULE_H
#define LOCKLAB_FILE_MODULE_H

#include "source/source.h"

/* NULL if nothing is known to stand in the way. */
char *why_no_module(const struct source_file *source);
/* Gives its path, and its algorithm's @name; or NULL, and a @refusal. @kernel is a KDIR. */
char *build_file_module(const char *kernel, const struct source_file *source,
			char name[LOCKLAB_NAME_SIZE], char **refusal);

#endif
