/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the two group locks as Cenci and Ardenghi print them have in common: the
 * list of processes, and the test for an empty match. The paper only describes
 * inactivo() and Buscar_lider(); they follow its prose.
 */
#ifndef LOCKLAB_GROUPS_PUBLISHED_H
#define LOCKLAB_GROUPS_PUBLISHED_H

#include "bracket.h"

/* The paper assumes sequential consistency. With these two, no fault is one of ordering. */
#define sc_read(x) smp_load_acquire(&(x))
#define sc_write(x, value)                                             \
	do {                                                           \
		smp_store_release(&(x), value); /* after all before */ \
		smp_mb(); /* and before all after */                   \
	} while (0)

/* An entry of the list is 0 at rest. LEADS is the paper's rank 2. */
enum { WAITS = 1, IN_CS = 2, LEADS = 4 };

/* The paper's lista and, for scheme 6, espera. */
struct process {
	u8 list[LOCKLAB_MAX_GROUPS];
	bool admitted ____cacheline_aligned;
};

/* The first process whose entry for group @i has all of @bits, or NOBODY. */
static inline int find_process(struct process *process, int n, int i, int bits)
{
	for (int j = 0; j < n; j++)
		if ((sc_read(process[j].list[i]) & bits) == bits)
			return j;
	return NOBODY;
}

static inline bool inactive(struct process *process, int n, int i)
{
	for (int j = 0; j < n; j++)
		if (sc_read(process[j].list[i]))
			return false;
	return true;
}

static inline void sign_list(struct process *process, int me, int n, int i)
{
	int entry = inactive(process, n, i) ? LEADS | WAITS : WAITS;

	sc_write(process[me].list[i], entry);
}

static inline void mark_inside(struct process *self, int i)
{
	int rank = sc_read(self->list[i]) & LEADS;

	sc_write(self->list[i], rank | IN_CS);
}

/* Wait until somebody wants group @i, and see that it has a leader. */
static inline void await_process(struct process *process, int n, int i)
{
	int first;

	while ((first = find_process(process, n, i, WAITS)) == NOBODY)
		cpu_relax();
	if (find_process(process, n, i, LEADS) == NOBODY)
		sc_write(process[first].list[i], LEADS | WAITS);
}

/* WRONG: also true before anybody has come in, so a group can win for ever in vain. */
static inline void await_nobody_inside(struct process *process, int n, int i)
{
	while (find_process(process, n, i, IN_CS) != NOBODY)
		cpu_relax();
}

/* WRONG: meant to skip empty matches, but of 13 groups, 11 skips 12 at level 3. */
static inline bool must_play(const struct bracket *bracket, int i, int k)
{
	return role(i, k) != 0 || i <= bracket->groups - k || i < (1 << bracket->levels) / 2;
}

#endif
