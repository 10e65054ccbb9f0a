/* SPDX-License-Identifier: GPL-2.0 */
/* The rounds of a history in which something new may happen. */
#ifndef LOCKLAB_CHECK_MILESTONES_H
#define LOCKLAB_CHECK_MILESTONES_H

#include "check/search/late/history.h"

/* In that round the variable at @address, if any, @wraps or comes to the threshold @value. */
struct milestone {
	u128 round;
	const u8 *address;
	bool wraps;
	u64 value;
};

/*
 * Gives how many, in the order of their rounds. The list is the caller's to free. A variable that
 * counts in @known, which may be NULL, has none.
 */
int find_milestones(const struct history *h, const struct history *known, struct milestone **list);
/* Whether a counter is compared with something of which it is not known how large it is. */
bool has_unknown_threshold(const struct history *h);

#endif
