/* SPDX-License-Identifier: GPL-2.0 */
/* Memory models that judge whole executions. */
#ifndef LOCKLAB_CHECK_AXIOMS_H
#define LOCKLAB_CHECK_AXIOMS_H

#include "check/model/execution.h"

/**
 * struct axioms - a memory model, beyond the coherence that all have
 * @derive: works out &execution.derived for an event, from that of the events which lead to it
 * @allows: whether an event lies on no forbidden cycle
 * @find_race: whether two accesses form a data race, and which. It leaves @derived void.
 *
 * A last event that reads the latest write, or is it, must always be allowed.
 */
struct axioms {
	void (*derive)(struct execution *x, int e);
	bool (*allows)(const struct execution *x, int e);
	bool (*find_race)(struct execution *x, int pair[2]);
};

extern const struct axioms linux_axioms;

/* coherence.c: the second is enough after a new last event that is coherent with its own lane */
bool is_coherent(const struct execution *x);
bool is_whole(const struct execution *x, int e);

/* axioms.c: for an execution in which reads may take their values from later events */
void derive_all(struct execution *x, void (*derive)(struct execution *x, int e));
bool is_allowed(struct execution *x, const struct axioms *axioms);

#endif
