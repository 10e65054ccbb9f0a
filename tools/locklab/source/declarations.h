/* SPDX-License-Identifier: GPL-2.0 */
/* The variables that --shared or --local declares. */
#ifndef LOCKLAB_DECLARATIONS_H
#define LOCKLAB_DECLARATIONS_H

#include "source/source.h"

/* For each of @names, @values has an initialiser or "". @members declares them in a struct. */
struct declarations {
	struct words names;
	struct words values;
	struct words statements;
	char *members;
};

/* The compiler will judge @text, which may be NULL. */
void read_declarations(struct declarations *d, const char *text, enum language language);
void free_declarations(struct declarations *d);

#endif
