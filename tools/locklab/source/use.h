/* SPDX-License-Identifier: GPL-2.0 */
/* The calls that the options state as expressions, written out as functions. */
#ifndef LOCKLAB_USE_H
#define LOCKLAB_USE_H

#include "source/duties.h"

/* The function for a duty is called this and its usual name. */
#define USE "__locklab_stated_"
/* In C, what --local declares lies in a struct with this tag. */
#define LOCAL "__locklab_local"

/*
 * Gives the text in @source's language, or NULL if there is none. It has a function for each of
 * @duties->stated, to which it adds the one that gives the local variables their first values.
 * In Rust each option has a line, and @origins gets its name. It fails with STATUS_USAGE.
 */
char *write_use(struct source_file *source, const struct calls *calls, struct duties *duties,
		struct words *origins);
/* For each call that is used, the function that it names, or that it has been written out as. */
void list_functions_of(const char *name[DUTIES], const struct duties *duties);

#endif
