/* SPDX-License-Identifier: GPL-2.0 */
/* How a project's own build compiles a file, from its compile_commands.json. */
#ifndef LOCKLAB_DATABASE_H
#define LOCKLAB_DATABASE_H

#include "source/source.h"

#define CXX_SOURCES "*.cc *.cpp *.cxx *.c++ *.C *.CPP"
#define BUILT_FILES "*.c " CXX_SOURCES

/* The first four are as in &struct source_file. @other_abi is a word that asks for one. */
struct build {
	struct words flags;
	struct words dialect;
	char *standard;
	struct words notes;
	enum arch arch;
	char *other_abi;
};

/* For @path, read as @language. The database is a file or its folder. Fails with STATUS_USAGE. */
struct build find_build(const struct source_options *options, const char *path,
			enum language language);
/* Put @build beneath what the user has said of @source, and use it up. */
void apply_build(struct source_file *source, struct build build);

/* build_flags.c: what matters of a compiler's @command, which has run in @folder */
struct build build_from(const struct words *command, const char *folder, enum language language);
void build_free(struct build *build);

#endif
