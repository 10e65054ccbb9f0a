/* SPDX-License-Identifier: GPL-2.0 */
/* What the workload does in a step through states, as against the algorithm. */
#ifndef LOCKLAB_CHECK_USAGE_H
#define LOCKLAB_CHECK_USAGE_H

#include "check/search/kind.h"

/* The thread is between calls, or tests its condition. Returns the answer. */
int use_algorithm(struct move *move);
/* The operation at @before was the last of a call. */
void end_call(struct move *move, const struct point *before);

#endif
