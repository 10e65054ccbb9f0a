/* SPDX-License-Identifier: GPL-2.0 */
/* A crate of Rust, compiled with one more module than its author has written. */
#ifndef LOCKLAB_CRATE_H
#define LOCKLAB_CRATE_H

#include "source/preprocess.h"

#define ADAPTER_NAME "<adapter>"

/**
 * struct crate - one, ready for rustc
 * @source: the user's file: its root, or its manifest
 * @name: the crate's
 * @root: the file that it begins with
 * @folder: for what is temporary
 * @environment: what Cargo would add to rustc's
 * @arguments: for rustc: its edition, configuration and dependencies
 * @copy: of @root, which names the module too
 */
struct crate {
	struct source_file *source;
	char *name;
	char *root;
	char *folder;
	struct words environment;
	struct words arguments;
	char *copy;
};

/* crate.c: the dependencies' bitcode is added to &source_file.bitcode */
void open_crate(struct crate *crate, struct source_file *source);
void close_crate(struct crate *crate);
/* Check its types, with @module added. Gives the messages, one a line. */
char *question_crate(const struct crate *crate, const char *module);
/* Add its bitcode too. A failure is shown, and ends the process. */
void compile_crate(const struct crate *crate, const char *module);
/* What makes rustc write bitcode for locklab, as -D has asked. */
void add_code_options(struct words *command, const struct source_file *source);
/* The path of the standard library as an archive. It lasts until close_crate(). */
char *build_standard_library(struct crate *crate);
/* These fail unless they succeed. */
void write_text(const char *path, const char *text);
void keep_bitcode(struct source_file *source, const char *path);
/* Run it to its end, and free it. Gives what it writes to @stream; the other is shown. */
char *capture(struct words *command, int stream, int *status);

/* cargo.c: build the dependencies, and fill in all but @crate->copy */
void ask_cargo(struct crate *crate, const char *target);

#endif
