/* SPDX-License-Identifier: GPL-2.0 */
/* Memory models that judge whole executions. */
#ifndef LOCKLAB_CHECK_AXIOMS_H
#define LOCKLAB_CHECK_AXIOMS_H

#include "check/model/execution.h"

/* The pairs of events whose race does not count. */
struct excuses {
	bool (*cover)(const void *context, const int pair[2]);
	const void *context;
};

static inline bool is_covered(const struct excuses *excuses, const int pair[2])
{
	return excuses && excuses->cover(excuses->context, pair);
}

/**
 * struct axioms - a memory model, beyond the coherence that all have
 * @derive: works out &execution.derived for an event, from that of the events which lead to it
 * @allows: whether an event lies on no forbidden cycle
 * @find_race: whether two accesses form a data race, and which. @excuses may be NULL. It leaves
 *	@derived void.
 * @has_dependencies: they order accesses, and a read may pass a later write that has none on it
 * @whole_words: its definition has no mixed sizes, so is_whole() is added to it
 *
 * A last event that reads the latest write, or is it, must always be allowed.
 */
struct axioms {
	void (*derive)(struct execution *x, int e);
	bool (*allows)(const struct execution *x, int e);
	bool (*find_race)(struct execution *x, const struct excuses *excuses, int pair[2]);
	bool has_dependencies;
	bool whole_words;
};

extern const struct axioms linux_axioms, rc11_axioms, armv8_axioms, armv8_2025_axioms, rvwmo_axioms;

static inline bool has_axioms(enum locklab_model model)
{
	return model >= LOCKLAB_WEAK;
}

/* What sc and tso allow, Linux's model does too. */
static inline const struct axioms *axioms_of(enum locklab_model model)
{
	static const struct axioms *const own[LOCKLAB_MODELS] = {
		[LOCKLAB_C11] = &rc11_axioms,
		[LOCKLAB_ARMV8] = &armv8_axioms,
		[LOCKLAB_RVWMO] = &rvwmo_axioms,
		[LOCKLAB_ARMV8_2025] = &armv8_2025_axioms,
	};

	return own[model] ?: &linux_axioms;
}

/* coherence.c */
bool is_coherent(const struct execution *x);
bool is_whole(const struct execution *x, int e);

static inline bool may_be_whole(const struct execution *x, const struct axioms *axioms, int e)
{
	return !axioms->whole_words || is_whole(x, e);
}

/* This is enough after a new last event that is coherent with its own thread. */
static inline bool allows_event(const struct execution *x, const struct axioms *axioms, int e)
{
	return may_be_whole(x, axioms, e) && axioms->allows(x, e);
}

/* axioms.c: for an execution in which reads may take their values from later events */
void derive_all(struct execution *x, void (*derive)(struct execution *x, int e));
bool is_allowed(struct execution *x, const struct axioms *axioms);

#endif
