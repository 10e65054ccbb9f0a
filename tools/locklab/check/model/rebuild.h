/* SPDX-License-Identifier: GPL-2.0 */
/* A witness made into an execution again. */
#ifndef LOCKLAB_CHECK_REBUILD_H
#define LOCKLAB_CHECK_REBUILD_H

#include "check/model/witness.h"

/**
 * struct rebuilt - some acts as events; whatever came before them counts as the initial state
 * @w: the witness
 * @model: that of the check, for whose machine the operations are mapped
 * @amendments: to apply first, or NULL
 * @added: for each act a mask of further fences before it, or NULL
 * @from: the first act
 * @to: and the end
 * @event: room for each act's first event
 * @x: the execution, which is the caller's to free; this and what follows start as zero
 * @act: for each event
 * @word: the aligned words that have cells
 * @words: how many
 * @fences: of each CPU, since its last event
 * @read_at_step: the event of each step that others can depend on
 */
struct rebuilt {
	const struct witness *w;
	enum locklab_model model;
	const struct amendments *amendments;
	const u16 *added;
	int from;
	int to;
	int *event;
	struct execution *x;
	int act[MAX_EVENTS];
	const u8 *word[MAX_EVENTS];
	int words;
	u16 fences[MAX_ALL_THREADS];
	u8 read_at_step[MAX_ALL_THREADS][SET_SIZE];
};

/* How far an execution reaches that begins with the act @from. */
int end_of_part(const struct witness *w, int from);
void rebuild(struct rebuilt *r);

/* A machine must allow whatever a search through states has found in its name. */
static inline bool is_judged_by_machine(const struct rebuilt *r)
{
	return is_hardware(r->model) && !r->amendments;
}

#endif
