/* SPDX-License-Identifier: GPL-2.0 */
/* An algorithm's file as a shared object, loaded into this process. */
#ifndef LOCKLAB_COMPILE_H
#define LOCKLAB_COMPILE_H

#include <locklab/descriptor.h>

#define NO_ALGORITHM "it defines no algorithm; end it with LOCKLAB_LOCK(name) = { ... };"

/**
 * struct compiled - a loaded algorithm file
 * @algorithm: its descriptor, already found valid
 * @handle: from dlopen()
 * @fd: the object itself, in memory: it leaves no file behind
 */
struct compiled {
	const struct locklab_algorithm *algorithm;
	void *handle;
	int fd;
};

/*
 * @flags, ending in NULL, come before the usual include paths. A compiler
 * error is shown as it is and fails with STATUS_USAGE.
 */
void compile_algorithm(struct compiled *result, const char *path, const char *const *flags);

/* The same without a word: false if it fails, as for a file that only the kernel can build. */
bool try_compile_algorithm(struct compiled *result, const char *path);

/* The source file of a built-in algorithm. */
char *source_of(const struct locklab_algorithm *builtin);

#endif
