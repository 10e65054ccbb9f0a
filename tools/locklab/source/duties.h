/* SPDX-License-Identifier: GPL-2.0 */
/* The calls that make up each kind of lock, and how the options state them. */
#ifndef LOCKLAB_DUTIES_H
#define LOCKLAB_DUTIES_H

#include <linux/bitops.h>

#include "source/source.h"

#define OPERATIONS (BIT(DUTY_INIT) - 1)
#define TRIES (BIT(DUTY_TRYLOCK) | BIT(DUTY_READ_TRYLOCK) | BIT(DUTY_WRITE_TRYLOCK))
/* Those whose result is a truth. */
#define ANSWERS (TRIES | BIT(DUTY_READ_RETRY))

/* A note, with a try's name, its option, and its name again. */
#define FAILS_WITH_ZERO "%s() is taken to fail with 0; if that is success, say --%s '!%s'."

/* A refusal, with the depth and the lock's name. */
#define ONE_RESULT                                                                       \
	"--depth %d: only one result of %s() can be kept for the unlock; state both as " \
	"expressions, with --local for a stack of them"

static inline enum duty next_duty(unsigned long mask, int from)
{
	return __ffs((mask | BIT(DUTIES)) >> from << from);
}

#define for_each_duty(it, mask) for (int it = -1; (it = next_duty(mask, it + 1)) < DUTIES;)

/* A kind that needs no descriptor: its macro, masks of duties, and the one that takes the lock. */
struct shape {
	const char *macro;
	unsigned long duties;
	enum duty first;
	unsigned long optional;
};

/**
 * struct duties - how one file is called
 * @shape: its kind
 * @used: a mask of the calls that are made
 * @stated: those that are expressions
 * @negated: those whose function gives the opposite answer
 * @name: the function that each option names, or NULL
 */
struct duties {
	const struct shape *shape;
	unsigned long used;
	unsigned long stated;
	unsigned long negated;
	const char *name[DUTIES];
};

/* All that the options say; @shape is left open. These fail with STATUS_USAGE. */
struct duties read_duties(const struct calls *calls, enum language language);
/* A shape with all duties that the user has @named, and if it can be, only such as are @present. */
const struct shape *first_shape(unsigned long named, unsigned long present);
const struct shape *fullest_shape(unsigned long named, unsigned long present);
/* Those of all shapes that have the @named ones. */
unsigned long duties_beside(unsigned long named);

/* The usual name of its function, which is also the end of the name that a descriptor calls. */
const char *usual_name(enum duty duty);
/* The duty that takes the lock which @duty lets go; or @duty itself. */
enum duty opener_of(enum duty duty);
/* The other way round, for one that takes it or tries to. */
enum duty closer_of(enum duty duty);
/* The try of that side; or DUTIES. */
enum duty try_beside(enum duty duty);

/* What else a number may be that has been taken for the thread's. The list ends in NULL. */
const char *const *other_numbers(const struct duties *duties);
/* Whether it may be a sequence count, for which the caller keeps the writers apart. */
bool may_have_one_writer(const struct duties *duties);

/* descriptor.c: @state is the C that defines struct __locklab_use */
void describe(struct source_file *source, const struct duties *duties, int depth, const char *state,
	      size_t per_thread);

#endif
