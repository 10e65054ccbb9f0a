/* SPDX-License-Identifier: GPL-2.0 */
/* The types of a function, as the compiler sees them. */
#ifndef LOCKLAB_SIGNATURE_H
#define LOCKLAB_SIGNATURE_H

#include "source/source.h"

#define MAX_PARAMETERS 8

/* A pointer counts as one only if what it points to has a known size. */
enum sort { SORT_VOID, SORT_TRUTH, SORT_NUMBER, SORT_POINTER, SORT_OTHER };

/* @spelling is valid C. Of a pointer, @target tells its type from others, and @size is of that. */
struct type {
	enum sort sort;
	char *spelling;
	u64 target;
	size_t size;
};

/* @count may be more than there is room for. */
struct signature {
	struct type result;
	struct type parameter[MAX_PARAMETERS];
	int count;
};

/* A variable that the file defines. @type is as for a pointer to it. */
struct instance {
	char *name;
	char *type;
};

struct instances {
	struct instance *instance;
	int count;
};

/*
 * Fill in one for each of @names that is not NULL, and add to @instances unless that is NULL.
 * @declarations is C that declares them.
 */
void read_signatures(struct signature signature[DUTIES], struct instances *instances,
		     const struct source_file *source, const char *declarations,
		     const char *const names[DUTIES]);
/* Such as "lock(struct spin *, int)". */
char *spell_signature(const char *name, const struct signature *signature);

#endif
