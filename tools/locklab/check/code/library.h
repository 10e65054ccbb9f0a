/* SPDX-License-Identifier: GPL-2.0 */
/* The functions that a file calls and does not define. Each is modelled, or else refused. */
#ifndef LOCKLAB_CHECK_LIBRARY_H
#define LOCKLAB_CHECK_LIBRARY_H

#include "check/code/image.h"

#define STACK_ARGUMENTS 256

/* Compile and load @source, with @flags and with such functions. */
void load_with_library(struct object *object, const struct source_file *source,
		       const char *const *flags);
bool allocates(const struct object *object);
bool asks_for_node(const struct object *object);
/* Whether it has atomics of C11, or builtin ones. */
bool uses_atomics(const struct object *object);
/* The name of the variable at @address, if the file does not define that; or NULL. */
const char *undefined_at(const struct image *image, const void *address);

#endif
