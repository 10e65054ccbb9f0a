/* SPDX-License-Identifier: GPL-2.0 */
/* Functions whose names make them part of the same lock. */
#ifndef LOCKLAB_KIN_H
#define LOCKLAB_KIN_H

#include "source/duties.h"

/* Note that @name is not called, if it is a try or a side of the lock that @lock takes. */
void note_if_kin(struct source_file *source, const struct shape *shape, const char *lock,
		 const char *name);
/* The same for one that is known to be fit for @duty. */
void note_uncalled(struct source_file *source, const char *name, enum duty duty);

#endif
