/* SPDX-License-Identifier: GPL-2.0 */
/* Where an access stands among the others to its cells, and its events. */
#ifndef LOCKLAB_CHECK_CHOICE_H
#define LOCKLAB_CHECK_CHOICE_H

#include "check/search/executions/explorer.h"

/* An access for which a version of each cell is being chosen. Reads need one from @since on. */
struct choice {
	int thread;
	struct prefix *prefix;
	struct span span;
	int since;
	u64 found;
	u8 least[MAX_CELLS];
	u8 at[MAX_CELLS];
	struct guess guess;
};

/* That for the thread's next access. */
struct choice choice_for(const struct explorer *e, int thread);
bool splits_atomic(const struct explorer *e, const struct choice *c);
/* Whether another CPU has written there, from event @since on. */
bool has_news(const struct explorer *e, const struct point *point, int since);
void note_dependencies(struct explorer *e, int thread, int event);
/* Gives the event for its read or its write. */
int add_half(struct explorer *e, const struct choice *c, bool write);
/* Connect the last event, and tell whether the axioms allow that. */
bool connect_last(struct explorer *e, const struct choice *c, int event);

static inline const struct cell *cell_of(const struct explorer *e, const struct choice *c, int i)
{
	return &e->x->cell[c->span.first + i];
}

#endif
