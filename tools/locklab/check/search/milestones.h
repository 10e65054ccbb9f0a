/* SPDX-License-Identifier: GPL-2.0 */
/* The rounds of a history in which something new may happen. */
#ifndef LOCKLAB_CHECK_MILESTONES_H
#define LOCKLAB_CHECK_MILESTONES_H

#include "check/search/history.h"

/* @wraps is the address of a variable that does so in that round, or NULL. */
struct milestone {
	u128 round;
	const u8 *wraps;
};

/*
 * Gives how many, in the order of their rounds. The list is the caller's to free. A variable that
 * counts in @known, which may be NULL, has none.
 */
int find_milestones(const struct history *h, const struct history *known, struct milestone **list);

#endif
