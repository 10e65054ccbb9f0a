// SPDX-License-Identifier: GPL-2.0
/* Two functions belong to one lock if their names differ only in words such as "try" and "read". */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include <linux/bitops.h>

#include "source/kin.h"

#define WRITERS_TRY "%s() is not called; see --trylock, with --lock and --unlock for the writer."

enum sense { TAKES, RETRIES, BEGINS, ATTEMPTS, TIMED, READS, WRITES, SENSES };

/* A word comes before those that it begins with. */
static const char *const words[SENSES] = {
	[TAKES] = "lock acquire",
	[RETRIES] = "retry",
	[BEGINS] = "begin",
	[ATTEMPTS] = "try",
	[TIMED] = "timeout timed until for",
	[READS] = "reader read rd shared",
	[WRITES] = "writer write wr exclusive",
};

/* How often a name has a word of each sense, and its other letters. */
struct reading {
	int count[SENSES];
	char *rest;
};

static size_t take_word(struct reading *reading, const char *at)
{
	for (int sense = 0; sense < SENSES; sense++) {
		for (const char *word = words[sense]; *word; word += !!*word) {
			size_t length = strcspn(word, " ");

			if (!strncasecmp(at, word, length)) {
				reading->count[sense]++;
				return length;
			}
			word += length;
		}
	}
	return 0;
}

static struct reading read_name(const char *name)
{
	struct reading reading = { .rest = xcalloc(strlen(name) + 1, 1) };
	char *end = reading.rest;

	for (size_t length; *name; name += length ?: 1) {
		length = take_word(&reading, name);
		if (!length && *name != '_')
			*end++ = tolower(*name);
	}
	return reading;
}

/* The senses that @name has beyond @lock; none if it is of another lock, or takes none. */
static unsigned int added_senses(const char *lock, const char *name)
{
	struct reading own = read_name(lock), other = read_name(name);
	unsigned int added = 0;

	for (int sense = TAKES + 1; sense < SENSES; sense++)
		added |= (other.count[sense] > own.count[sense]) << sense;
	if (strcmp(own.rest, other.rest) ||
	    (other.count[TAKES] < own.count[TAKES] &&
	     !(added & (BIT(ATTEMPTS) | BIT(BEGINS) | BIT(RETRIES)))))
		added = 0;
	free(own.rest);
	free(other.rest);
	return added;
}

void note_uncalled(struct source_file *source, const char *name, enum duty duty)
{
	words_add(&source->notes, "%s() is not called; see --%s.", name, duty_options[duty]);
}

static void note_try(struct source_file *source, const struct shape *shape, const char *name,
		     unsigned int senses)
{
	enum duty duty = senses & BIT(READS)			 ? DUTY_READ_TRYLOCK :
			 senses & BIT(WRITES) || shape->optional ? DUTY_WRITE_TRYLOCK :
								   DUTY_TRYLOCK;

	if (senses & BIT(TIMED))
		words_add(&source->notes,
			  "%s() is not called; --%s can state a call that gives it a time.", name,
			  duty_options[duty]);
	else if (duty == DUTY_TRYLOCK && shape->first == DUTY_WRITE_LOCK)
		words_add(&source->notes, WRITERS_TRY, name);
	else
		note_uncalled(source, name, duty);
}

void note_if_kin(struct source_file *source, const struct shape *shape, const char *lock,
		 const char *name)
{
	unsigned int senses = added_senses(lock, name);

	if (senses & (BIT(ATTEMPTS) | BIT(TIMED)))
		note_try(source, shape, name, senses);
	else if (senses & BIT(READS))
		note_uncalled(source, name,
			      senses & BIT(BEGINS)  ? DUTY_READ_BEGIN :
			      senses & BIT(RETRIES) ? DUTY_READ_RETRY :
						      DUTY_READ_LOCK);
	else if (senses == BIT(WRITES))
		note_uncalled(source, name, DUTY_WRITE_LOCK);
}
