/* SPDX-License-Identifier: GPL-2.0 */
/* Which function of a file of C does what, where no expression says so. */
#ifndef LOCKLAB_FUNCTIONS_H
#define LOCKLAB_FUNCTIONS_H

#include "source/duties.h"
#include "source/outline.h"

/* One of the files of C that make up a lock. @text is the preprocessed one. */
struct unit {
	struct source_file *source;
	char *text;
	struct outline outline;
};

/* The first makes the calls. */
struct units {
	struct unit *unit;
	int count;
};

/* It takes over @text, which is that of @source. */
void open_units(struct units *units, struct source_file *source, char *text);
void close_units(struct units *units);
/* The one that defines the function, or NULL. */
struct unit *unit_of(const struct units *units, const char *name);
/* Fill in the shape, and a name for each call that is not stated. Fails with STATUS_USAGE. */
void assign_functions(struct duties *duties, const struct units *units);
/* The function that looks as if it prepared the lock which @lock takes, or NULL. */
const char *guess_init(const struct units *units, const char *lock);
/* The first that a name or an expression calls, as a new string; or NULL. */
char *function_in(const char *call);
/* The text of @unit without the bodies of its functions, but for those of the stated calls. */
char *declarations_of(const struct unit *unit);
/* Declare in the first what the calls need, and only another has. */
void declare_far_functions(struct units *units, const struct duties *duties);

#endif
