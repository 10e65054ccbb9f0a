/* SPDX-License-Identifier: GPL-2.0 */
/* What to pass to the functions of a file of C that are only named. */
#ifndef LOCKLAB_GUESS_H
#define LOCKLAB_GUESS_H

#include "source/functions.h"
#include "source/signature.h"

/* A start is what a read has begun with, and a token what a lock has returned for its unlock. */
enum argument {
	PASS_ME,
	PASS_THREADS,
	PASS_FIRST_VALUE,
	PASS_ZERO,
	PASS_LOCK,
	PASS_NODE,
	PASS_SPARE,
	PASS_START,
	PASS_TOKEN,
	PASS_READ_TOKEN,
	ARGUMENTS
};

/**
 * struct guess - for one file
 * @source: that
 * @duties: its calls
 * @signature: of each
 * @instances: its variables
 * @lock: a pointer to the lock, or NULL
 * @node: and to a thread's node
 * @argument: for each call that is not stated
 * @kept: for the start and each token, the call whose result it is; or DUTIES
 * @passed: a mask of all arguments
 */
struct guess {
	struct source_file *source;
	struct duties duties;
	struct signature signature[DUTIES];
	struct instances instances;
	const struct type *lock;
	const struct type *node;
	enum argument argument[DUTIES][MAX_PARAMETERS];
	enum duty kept[ARGUMENTS];
	unsigned long passed;
};

/* guess.c: from the signatures on. It fails with STATUS_USAGE. */
void guess_arguments(struct guess *g, const struct source_options *options);
/* Decide the other way whether an unlock gets its lock's result. False if there is no other. */
bool guess_other_tokens(struct guess *g);
/* With that @text for each argument. One for a result that is kept is assigned to. */
char *spell_call(const struct guess *g, const char *const text[ARGUMENTS], enum duty duty);
void note_guesses(const struct guess *g, const struct units *units,
		  const struct source_options *options);

/* readings.c: fill in &source_file.calls and .reading */
void list_readings(const struct guess *g, const struct units *units,
		   const struct source_options *options);

static inline unsigned long guessed_duties(const struct guess *g)
{
	return g->duties.used & ~g->duties.stated;
}

#endif
