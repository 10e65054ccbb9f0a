/* SPDX-License-Identifier: GPL-2.0 */
/* Kernels and modules, which the scripts beside this file fetch, build and cache. */
#ifndef LOCKLAB_PROVIDE_H
#define LOCKLAB_PROVIDE_H

/* Each returns a path for the caller to free, or fails after the script has said why. */

/* A folder with "image", and "build" to build modules against. */
char *provide_kernel(const char *name);
/* A static busybox for that kernel. */
char *provide_busybox(const char *name);
/* A folder with locklab.ko, built against @kernel: the name of a guest's, or a KDIR. */
char *provide_module(const char *kernel);
/* The algorithm in @path as a module of its own, called FILE_MODULE. */
char *provide_file_module(const char *kernel, const char *path);

#define FILE_MODULE "locklab_file"

#endif
