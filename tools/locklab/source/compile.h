/* SPDX-License-Identifier: GPL-2.0 */
/* An algorithm's file as a shared object, loaded into this process. */
#ifndef LOCKLAB_COMPILE_H
#define LOCKLAB_COMPILE_H

#include "source/preprocess.h"

/**
 * struct compiled - an algorithm's file as a shared object
 * @fd: the object itself, in memory: it leaves no file behind
 * @imports: the symbols that it needs from elsewhere
 * @has_tls: it has thread-local variables
 * @handle: from dlopen(), once it is loaded
 * @algorithm: its descriptor, already found valid
 * @per_cpu: where its per-CPU variables begin
 * @per_cpu_size: how many bytes each CPU has there
 */
struct compiled {
	int fd;
	struct words imports;
	bool has_tls;
	void *handle;
	const struct locklab_algorithm *algorithm;
	u8 *per_cpu;
	size_t per_cpu_size;
};

/*
 * An error of the compiler's is shown as it is, and fails with STATUS_USAGE. For a quiet @target
 * these give false instead, as for a file that only the kernel can build.
 */
bool compile_source(struct compiled *result, const struct source_file *source,
		    const struct target *target);
bool load_compiled(struct compiled *result, const struct source_file *source,
		   const struct target *target);
/* Both, for the native engine. */
bool load_source(struct compiled *result, const struct source_file *source, bool quiet);

/* Fill in @result->imports and ->has_tls. */
void list_imports(struct compiled *result);
/* Add the path of each preprocessed file that makes up @source; close_parts() ends them. */
bool make_parts(struct words *parts, const struct source_file *source, const struct target *target);
void close_parts(struct words *parts);

#endif
