/* SPDX-License-Identifier: GPL-2.0 */
/* The preprocessor, with the headers that each engine gives a file. */
#ifndef LOCKLAB_PREPROCESS_H
#define LOCKLAB_PREPROCESS_H

#include "source/source.h"

/* For a file with a descriptor, which is written for locklab. */
#define STRICT_WARNINGS                                                                        \
	"-Wall", "-Wno-unused-function", "-Wno-pointer-sign",                                  \
		"-Werror=implicit-function-declaration", "-Werror=incompatible-pointer-types", \
		"-Werror=return-type"

/**
 * struct target - what a file is compiled for
 * @checker: that, which has Clang compile it
 * @clang: so has this, with the headers of a run
 * @simulated: the simulated machine
 * @compiler: a guest kernel's; NULL for gcc
 * @quiet: a failure is no error, and is not shown
 * @flags: more for the compiler, ending in NULL; or NULL
 */
struct target {
	bool checker;
	bool clang;
	bool simulated;
	const char *compiler;
	bool quiet;
	const char *const *flags;
};

/* Both fail as run_compiler() does, and then give NULL. */
char *preprocess(const struct source_file *source, const struct target *target);
char *preprocess_descriptor(const struct source_file *source, const struct target *target);
/* Add to @absent what @source includes, and no folder has. */
void find_absent_headers(struct words *absent, const struct source_file *source);
/* The first of those, or NULL. */
char *first_absent_header(const struct source_file *source);
bool is_kernel_header(const char *name);

/* The -std for GCC where locklab's own code, or a kernel's, is compiled too; NULL for the usual. */
const char *dialect_for_gcc(const struct source_file *source);
/* Those of @source->dialect that can be had. */
void add_dialect(struct words *command, const struct source_file *source, bool for_guest);
/* The compiler for @target, and the dialect of C that @source is in. */
void begin_command(struct words *command, const struct source_file *source,
		   const struct target *target);
/* The same with its headers and itself. */
void begin_command_with_file(struct words *command, const struct source_file *source,
			     const struct target *target);
/* Have the file read before the one that @command compiles. */
void include_file(struct words *command, const struct source_file *source);
/* @option, unless that is NULL, and the path of one of our own files. */
void add_data_path(struct words *command, const char *option, const char *relative);
/* Or with its descriptor. Gives what close_file() takes afterwards. */
char *begin_command_with_descriptor(struct words *command, const struct source_file *source,
				    const struct target *target);
/* Run it, and free @command. A failure ends the process, unless @target is quiet. */
bool run_compiler(struct words *command, const struct source_file *source,
		  const struct target *target);
/* The same, for what it prints. That is NULL if it fails. */
char *output_of_compiler(struct words *command, const struct source_file *source,
			 const struct target *target);
/* The same for Clang, which writes into the file in memory whose path this gives. */
char *compile_to_file(struct words *command, const struct source_file *source,
		      const struct target *target);
/* The path of a file in memory that holds @text. */
char *file_with(const char *text);
void close_file(char *path);

#endif
