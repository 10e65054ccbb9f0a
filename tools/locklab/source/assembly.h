/* SPDX-License-Identifier: GPL-2.0 */
/* What a statement of inline assembly does, as far as that can be told. */
#ifndef LOCKLAB_ASSEMBLY_H
#define LOCKLAB_ASSEMBLY_H

#include "source/idioms.h"
#include "source/tokens.h"

/* @last is its closing parenthesis. @text can stand in a string literal. */
struct assembly {
	enum effect effect;
	enum locklab_fence fence;
	int last;
	char text[64];
};

/* False if token @first begins no such statement. */
bool read_assembly(struct assembly *found, const struct tokens *t, int first);

/* jumps.c: "file:line" of assembly that could loop for ever in the preprocessed @text, or NULL */
char *find_loop_in_assembly(const char *text);

#endif
