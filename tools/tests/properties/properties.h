/* SPDX-License-Identifier: GPL-2.0 */
/* Properties: each makes up an input whose right answer it knows, and is tried many times. */
#ifndef LOCKLAB_PROPERTIES_H
#define LOCKLAB_PROPERTIES_H

#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "base/base.h"

struct property_test {
	const char *name;
	void (*try)(void);
	int tries;
};

#define PROPERTY(function, tries)          \
	{                                  \
#function, function, tries \
	}

/* Each ends in an entry without a name. */
extern const struct property_test parser_tests[], statistics_tests[], judge_tests[];

/* The path of a results file with runs and checks. */
extern const char *sample_path;

/* From @least to @most, both included. */
u64 any_number(u64 least, u64 most);
/* Above 0 and below 1. */
double any_fraction(void);
/* @words ends in NULL. */
const char *any_of(const char *const *words);

#define TOLERANCE 0.00001

/* This ends the property as failed, and so does a call of fail(). */
#define expect(condition) \
	((condition) ? (void)0 : fail(STATUS_FAULT, "%s:%d: %s", __FILE__, __LINE__, #condition))

/* Whether @attempt, given @text, calls fail() with STATUS_USAGE. */
bool is_refused(void (*attempt)(const char *text), const char *text);

#endif
