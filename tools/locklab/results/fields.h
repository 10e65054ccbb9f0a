/* SPDX-License-Identifier: GPL-2.0 */
/* The members of a JSON object, each checked for its type. */
#ifndef LOCKLAB_FIELDS_H
#define LOCKLAB_FIELDS_H

#include "results/results.h"

/*
 * The first complaint stays in @err and @error, and each getter then still
 * returns something harmless. So a caller reads all it wants, and checks once.
 * Strings are kept in the object @texts, each only once.
 */
struct fields {
	json_t *texts;
	struct locklab_error *error;
	int err;
};

/* A member that is missing or null reads as empty, zero or false unless it is REQUIRED. */
enum need { OPTIONAL, REQUIRED };

void field_refuse(struct fields *fields, const char *key, const char *expected);
const char *keep_text(struct fields *fields, const char *text);

const char *field_text(struct fields *fields, const json_t *object, const char *key,
		       enum need need);
u64 field_count(struct fields *fields, const json_t *object, const char *key, enum need need);
double field_fraction(struct fields *fields, const json_t *object, const char *key);
bool field_flag(struct fields *fields, const json_t *object, const char *key, enum need need);
int field_choice(struct fields *fields, const json_t *object, const char *key,
		 const char *const *words, int count);
json_t *field_object(struct fields *fields, const json_t *object, const char *key, enum need need);
json_t *field_array(struct fields *fields, const json_t *object, const char *key);

#endif
