/* SPDX-License-Identifier: GPL-2.0 */
/* Kernels and modules, which the scripts beside this file fetch, build and cache. */
#ifndef LOCKLAB_PROVIDE_H
#define LOCKLAB_PROVIDE_H

#include "base/process.h"

/* Each returns a path for the caller to free, or fails after the script has said why. */

/* The folder that guest_kernel() describes. */
char *provide_kernel(const char *name);
/* A root file system with bin/busybox, for x86_64 or aarch64. */
char *provide_busybox(const char *machine);
/* A folder with locklab.ko, built against the KDIR @kernel. */
char *provide_module(const char *kernel);
/* The algorithm in @path as a module of its own, called FILE_MODULE. Or NULL, and a @refusal. */
char *provide_file_module(const char *kernel, const struct words *arguments, char **refusal);
/* The program that compiles modules for it. */
char *provide_compiler(const char *kernel);

#define FILE_MODULE "locklab_file"

#endif
