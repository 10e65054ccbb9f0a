/* SPDX-License-Identifier: GPL-2.0 */
/* Lists of names. */
#ifndef LOCKLAB_PATTERNS_H
#define LOCKLAB_PATTERNS_H

#include "base/base.h"

/* @names are short patterns as a shell has them, separated by spaces. None matches "". */
bool is_named(const char *name, const char *names);

/* The source files of the libraries of C++ and Rust. */
#define LANGUAGE_LIBRARIES \
	"*/include/c++/* */include/*/c++/* /rustc/* */rustlib/src/* /usr/src/rustc-*/library/*"

#endif
