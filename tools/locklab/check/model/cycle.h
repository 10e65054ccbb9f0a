/* SPDX-License-Identifier: GPL-2.0 */
/* The critical cycle of a weak execution: why no interleaving has its outcome. */
#ifndef LOCKLAB_CHECK_CYCLE_H
#define LOCKLAB_CHECK_CYCLE_H

#include "check/model/witness.h"

/* Program order, reads-from, coherence order and from-reads; and the two accesses of a race. */
enum edge_kind { PO, RF, CO, FR, RACE };

/* Between two acts. An @unordered one is in program order, and the model lets the later pass. */
struct edge {
	int from;
	int to;
	enum edge_kind kind;
	bool unordered;
};

/*
 * The first edge is the one to blame. It would be in order with any one of the @fences, a mask; or
 * with @order, an acquire at its start or a release at its end, unless that is LOCKLAB_RELAXED.
 */
struct cycle {
	int edges;
	struct edge edge[MAX_EVENTS];
	enum locklab_order order;
	unsigned int fences;
};

/*
 * It has no edges if orderings are not the cause. Most weak executions have harmless cycles too, so
 * one is preferred that any of the @suspects lies in: changes that make or mend the fault.
 */
void find_critical_cycle(struct cycle *cycle, const struct witness *w, enum locklab_model model,
			 const struct amendments *suspects);

#endif
