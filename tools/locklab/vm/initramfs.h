/* SPDX-License-Identifier: GPL-2.0 */
/* The guest's root file system. */
#ifndef LOCKLAB_INITRAMFS_H
#define LOCKLAB_INITRAMFS_H

#include <stdio.h>

#include "vm/guest.h"

/* Returns a file in memory. Every module in the folder @modules goes into it. */
int make_initramfs(const struct guest *guest, const char *machine, const char *modules);

/* Write a space, and @word such that a shell reads it back unchanged. */
void put_shell_word(FILE *script, const char *word);

#endif
