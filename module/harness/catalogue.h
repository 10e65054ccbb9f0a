/* SPDX-License-Identifier: GPL-2.0 */
/* The algorithms that are built in, and the words for their descriptors. */
#ifndef LOCKLAB_CATALOGUE_H
#define LOCKLAB_CATALOGUE_H

#include "harness/names.h"

extern const char *const locklab_kind_names[LOCKLAB_KINDS];
extern const char *const locklab_model_names[LOCKLAB_MODELS];
extern const char *const locklab_family_names[LOCKLAB_FAMILIES];
extern const char *const locklab_flaw_names[LOCKLAB_FLAWS];

/* In order of name; NULL past the last. */
const struct locklab_algorithm *locklab_builtin(unsigned int index);
const struct locklab_algorithm *locklab_find_builtin(const char *name, struct locklab_guess *guess);

int locklab_check_descriptor(const struct locklab_algorithm *algorithm,
			     struct locklab_error *error);
unsigned int locklab_most_threads(const struct locklab_algorithm *algorithm);
unsigned int locklab_default_threads(const struct locklab_algorithm *algorithm, unsigned int cpus);
unsigned int locklab_threads_for(const struct locklab_algorithm *algorithm, unsigned int cpus,
				 unsigned int writers);
int locklab_check_threads(const struct locklab_algorithm *algorithm, unsigned int threads,
			  struct locklab_error *error);
unsigned int locklab_helpers(const struct locklab_algorithm *algorithm, unsigned int groups);
size_t locklab_state_size(const struct locklab_algorithm *algorithm, unsigned int threads);

#endif
