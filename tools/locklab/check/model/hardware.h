/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the models of machines share. A write becomes visible to all other threads at once, so an
 * execution is allowed if one relation is acyclic: rfe | co | fr, with the order that each thread
 * keeps among its own accesses. The model works that out, as &derived.local.
 */
#ifndef LOCKLAB_CHECK_HARDWARE_H
#define LOCKLAB_CHECK_HARDWARE_H

#include "check/model/axioms.h"

/* That relation, to @e. */
static inline set ordered_before(const struct execution *x, int e)
{
	const struct event *event = &x->event[e];

	return x->derived[e].local | (event->sources & external(x, e)) | event->overwritten;
}

/* relation+, to @e; or a part of that which has one of @goal. */
static inline set leading_to(const struct execution *x,
			     set (*relation)(const struct execution *x, int e), int e, set goal)
{
	set reached = NOTHING, fresh = relation(x, e);

	for (; !is_empty(fresh) && is_empty(fresh & goal); fresh &= ~reached) {
		reached |= fresh;
		for_each_member(e, fresh)
			fresh |= relation(x, e);
	}
	return reached | fresh;
}

static inline bool is_on_cycle(const struct execution *x,
			       set (*relation)(const struct execution *x, int e), int e)
{
	return !is_empty(leading_to(x, relation, e, only(e)) & only(e));
}

/* &derived.onwards of the thread's event before @e. */
static inline set onwards_from_earlier(const struct execution *x, int e)
{
	int last = highest(earlier(x, e));

	return last < 0 ? NOTHING : x->derived[last].onwards;
}

/* hardware_races.c */
bool hardware_find_race(struct execution *x, const struct excuses *excuses, int pair[2]);

#endif
