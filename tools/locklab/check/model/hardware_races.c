// SPDX-License-Identifier: GPL-2.0
/*
 * A machine has no data races, but the compiler that has made its code has. Here one is two
 * accesses in conflict, of which one is plain, that would be unordered if plain accesses told other
 * threads nothing.
 */
#include "check/model/hardware.h"

static set by_marked_accesses(const struct execution *x, int e)
{
	set found = x->derived[e].local;
	int other;

	for_each_member(other, only_if(!x->event[e].plain, ordered_before(x, e) & external(x, e)))
		found |= only_if(!x->event[other].plain, only(other));
	return found;
}

bool hardware_find_race(struct execution *x, const struct excuses *excuses, int pair[2])
{
	int other;

	for (int e = 0; e < x->events; e++) {
		set rivals = only_if(x->event[e].plain, overlapping(x, e) & external(x, e));

		rivals &= x->event[e].writes ? rivals : x->writes;
		if (!is_empty(rivals))
			rivals &= ~leading_to(x, by_marked_accesses, e, NOTHING);
		for_each_member(other, rivals) {
			pair[0] = e;
			pair[1] = other;
			if (!is_covered(excuses, pair) &&
			    is_empty(leading_to(x, by_marked_accesses, other, only(e)) & only(e)))
				return true;
		}
	}
	return false;
}
