/* SPDX-License-Identifier: GPL-2.0 */
/* What it takes to compile for another machine than this one. */
#ifndef LOCKLAB_CROSS_H
#define LOCKLAB_CROSS_H

#include "source/source.h"

static inline enum arch arch_of(const struct source_file *source)
{
	return source->aim.ground ? source->aim.arch : HOST_ARCH;
}

static inline bool is_cross(const struct source_file *source)
{
	return arch_of(source) != HOST_ARCH;
}

/* Add Clang's options for the machine of @source. */
void add_machine(struct words *command, const struct source_file *source);
/*
 * Whether that machine's standard library for @language is installed, as far as a check needs it.
 */
bool has_library(enum arch arch, enum language language);
/* Fail with STATUS_CANNOT unless it is, and say what to install. */
void expect_library(const struct source_file *source);
/* The same advice alone. */
char *how_to_get_library(enum arch arch, enum language language);
/* For a file of locklab's own, which has no branch for any machine. */
struct aim aim_for_own(struct aim wanted);

extern const char *const rust_targets[ARCHES];
const char *rustc(void);

#endif
