/* SPDX-License-Identifier: GPL-2.0 */
/* The properties that the checker decides, and the words for them. */
#ifndef LOCKLAB_BASE_PROPERTIES_H
#define LOCKLAB_BASE_PROPERTIES_H

#include <linux/bitops.h>

#include <locklab/descriptor.h>

enum property {
	SAFETY,
	PROGRESS,
	STARVATION_FREE,
	FCFS,
	OVERTAKES,
	SHARING,
	WRITERS_STARVATION_FREE,
	READERS_STARVATION_FREE,
	PROPERTIES
};

/* The first so many are in every result. */
#define COMMON_PROPERTIES OVERTAKES

/**
 * struct property_words - how a property is written
 * @key: in JSON and in options
 * @label: beside its verdict
 * @promise: in a list of claims
 * @claims: any of these bits of &enum locklab_claim claims it
 */
struct property_words {
	const char *key;
	const char *label;
	const char *promise;
	unsigned int claims;
};

/* The kind of a whole program, which no engine but the checker has. */
#define PROGRAM_KIND "program"

extern const struct property_words properties[PROPERTIES];

/* Whether a descriptor of that kind can claim it by a bit. */
bool is_claimable(enum property property, enum locklab_kind kind);
/* Whether the order of entry means anything for the kind of that name. */
bool kind_queues(const char *name);
bool kind_has_readers(const char *name);

/* These are sets, with a bit for each property. */
#define STARVATION_OF_SIDES (BIT(WRITERS_STARVATION_FREE) | BIT(READERS_STARVATION_FREE))
#define STARVATION (BIT(STARVATION_FREE) | STARVATION_OF_SIDES)
#define FAIRNESS (STARVATION | BIT(FCFS) | BIT(OVERTAKES))

static inline unsigned int with_sides(unsigned int named)
{
	return named & BIT(STARVATION_FREE) ? named | STARVATION_OF_SIDES : named;
}

static inline bool is_claimed(enum property property, const struct locklab_algorithm *algorithm)
{
	return is_claimable(property, algorithm->kind) &&
	       algorithm->traits->claims & properties[property].claims;
}

#endif
