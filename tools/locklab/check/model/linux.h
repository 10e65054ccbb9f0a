/* SPDX-License-Identifier: GPL-2.0 */
/* The relations of the Linux model that its rules for plain accesses build on. All go backwards. */
#ifndef LOCKLAB_CHECK_LINUX_H
#define LOCKLAB_CHECK_LINUX_H

#include "check/model/axioms.h"

set linux_nonrw_fence(const struct execution *x, int e);
set linux_fence(const struct execution *x, int e);
/* (hb | pb)*, to any of @events. */
set linux_xbstar(const struct execution *x, set events);
void linux_derive(struct execution *x, int e);

/* linux_races.c */
bool linux_find_race(struct execution *x, const struct excuses *excuses, int pair[2]);

#endif
