/* SPDX-License-Identifier: GPL-2.0 */
/* Which function of a file without a descriptor does what. */
#ifndef LOCKLAB_DUTIES_H
#define LOCKLAB_DUTIES_H

#include "source/outline.h"
#include "source/source.h"

/* A kind that needs no descriptor: its macro, such as "LOCKLAB_LOCK", and a mask of its duties. */
struct shape {
	const char *macro;
	unsigned long duties;
};

/**
 * struct duties - a kind, and its functions
 * @shape: that kind
 * @first: the duty of the function that takes the lock, or takes it for writing
 * @name: for each duty of the kind, and for DUTY_INIT if there is one
 * @try_gives_zero: the try has the lock if it returns 0
 * @init_is_guessed: nobody has named that function
 */
struct duties {
	const struct shape *shape;
	enum duty first;
	const char *name[DUTIES];
	bool try_gives_zero;
	bool init_is_guessed;
};

/* Fails with STATUS_USAGE. */
struct duties assign_duties(const struct outline *o, const char *path,
			    const struct source_options *options);
/*
 * A shape with all duties that the user has @named, and if it can be, only such as are @present.
 * These fail with STATUS_USAGE if there is none.
 */
const struct shape *first_shape(unsigned long named, unsigned long present);
const struct shape *fullest_shape(unsigned long named, unsigned long present);
/* Those of all shapes that have the @named ones. */
unsigned long duties_beside(unsigned long named);
/* The usual name of its function, which is also the end of the name that a descriptor calls. */
const char *usual_name(enum duty duty);

#endif
