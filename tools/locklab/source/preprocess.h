/* SPDX-License-Identifier: GPL-2.0 */
/* The preprocessor, with the headers that each engine gives a file. */
#ifndef LOCKLAB_PREPROCESS_H
#define LOCKLAB_PREPROCESS_H

#include "source/source.h"

/* The kernel's dialect of C. */
#define DIALECT                                                                       \
	"-std=gnu11", "-O2", "-fPIC", "-fno-strict-aliasing", "-fno-strict-overflow", \
		"-funsigned-char", "-fno-delete-null-pointer-checks"

/**
 * struct target - what a file is compiled for
 * @checker: that, and no engine that runs threads
 * @simulated: the simulated machine
 * @compiler: a guest kernel's; NULL for gcc
 * @quiet: a failure is no error, and is not shown
 * @flags: more for the compiler, ending in NULL; or NULL
 * @more: one more preprocessed file to link in, or NULL
 */
struct target {
	bool checker;
	bool simulated;
	const char *compiler;
	bool quiet;
	const char *const *flags;
	const char *more;
};

/* Both fail as run_compiler() does, and then give NULL. */
char *preprocess(const struct source_file *source, const struct target *target);
char *preprocess_descriptor(const struct source_file *source, const struct target *target);
/* Add to @absent what @source includes, and no folder has. */
void find_absent_headers(struct words *absent, const struct source_file *source);
/* Fill in @source->blanks and ->borrowed. Gives NULL, or a header that must not be left empty. */
char *stand_in_for_headers(struct source_file *source);
bool is_kernel_header(const char *name);

/* Run it, and free @command. A failure ends the process, unless @target is quiet. */
bool run_compiler(struct words *command, const struct source_file *source,
		  const struct target *target);
/* The path of a file in memory that holds @text. */
char *file_with(const char *text);
void close_file(char *path);

#endif
