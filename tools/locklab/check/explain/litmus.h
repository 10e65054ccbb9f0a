/* SPDX-License-Identifier: GPL-2.0 */
/* What the writers of litmus tests share. */
#ifndef LOCKLAB_CHECK_LITMUS_H
#define LOCKLAB_CHECK_LITMUS_H

#include <stdio.h>

#include "check/explain/explain.h"

/* herd7 tries every write for every read, so it would not end on more. */
#define MAX_ACCESSES 128

/* @op is its widest access, and @threads a mask. With @has_final, the test asks for @final. */
struct variable {
	struct op op;
	struct label name;
	u64 initial;
	u64 final;
	u32 threads;
	bool has_final;
	bool is_mixed;
};

struct litmus {
	const struct witness *w;
	const struct image *image;
	FILE *out;
	FILE *condition;
	/* Each clash has one too, which stands for the data that the algorithm protects. */
	struct variable variable[MAX_ACCESSES + 2];
	int variables;
	bool is_mixed;
};

struct variable *variable_of(struct litmus *l, const struct op *op);
/* Whether act @i is worth a line. */
bool is_in_test(const struct litmus *l, int i);
/* Whether the section at act @i has a part in clash @k, and by which @access. */
bool uses_data(const struct litmus *l, int i, int k, struct act *access);
/* Add a term to the outcome that the test asks for. */
__printf(2, 3) void require(struct litmus *l, const char *format, ...);
struct label as_comment(const char *text);
/* Up to the brace that opens the initial state. */
void write_preamble(struct litmus *l, const char *language, const char *note);

/* litmus_c.c and litmus_assembly.c: all but the last line. Both give NULL, or why they cannot. */
const char *write_in_c(struct litmus *test);
const char *write_in_assembly(struct litmus *test);

static inline s64 with_sign(u64 value, int size)
{
	int unused_bits = 64 - 8 * size;

	return (s64)(value << unused_bits) >> unused_bits;
}

#endif
