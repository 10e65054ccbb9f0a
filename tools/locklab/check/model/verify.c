// SPDX-License-Identifier: GPL-2.0
/* A witness, held against the axioms once more. */
#include <stdlib.h>

#include "check/model/rebuild.h"

/*
 * With strong accesses Linux's model still allows more than tso, so a repair would get fences that
 * it does not need. Arm's, with ldapr and stlr, is tso. But the races are those of Linux.
 */
static const struct axioms *axioms_for(const struct rebuilt *r)
{
	if (r->model == LOCKLAB_TSO && r->amendments && !shows_race(r->w))
		return axioms_of(LOCKLAB_ARMV8);
	return axioms_of(is_judged_by_machine(r) ? r->model : r->w->model);
}

static bool part_is_allowed(const struct rebuilt *r)
{
	const struct axioms *axioms = axioms_for(r);
	int pair[2];

	return is_allowed(r->x, axioms) &&
	       (!shows_race(r->w) || axioms->find_race(r->x, NULL, pair));
}

bool witness_is_allowed(const struct witness *w, enum locklab_model model,
			const struct amendments *amendments)
{
	int *event = xcalloc(w->acts + 1, sizeof(*event));
	bool allowed = true;

	for (int from = 0, to; allowed && from < w->acts; from = to) {
		struct rebuilt r = { w, model, amendments, .from = from, .event = event };

		to = end_of_part(w, from);
		r.to = to;
		rebuild(&r);
		allowed = part_is_allowed(&r);
		execution_free(r.x);
	}
	free(event);
	return allowed;
}
