// SPDX-License-Identifier: GPL-2.0
/* The variables that each thread spins on: those in a loop that it can go round by itself. */
#include <stdlib.h>

#include "check/search/states/states.h"

/* Such loops are short, and this keeps the walk from taking long when there is none. */
#define MAX_VISITS 2000

/* Memory as the loop has assumed it so far: a value's number plus one for each location. */
struct loop {
	const struct automaton *automaton;
	u16 start;
	int visits;
	u16 assumed[MAX_LOCATIONS];
	bool on_path[MAX_POINTS];
};

static bool leads_back(struct loop *loop, u16 from);

static bool goes_on(struct loop *loop, const struct point *point, int answer)
{
	u16 next = answer < point->room ? point->next[answer] : NO_POINT;

	return next != NO_POINT && (next == loop->start || leads_back(loop, next));
}

static bool reads_on(struct loop *loop, const struct point *point)
{
	const struct location *location = point->location;
	u16 *assumed = &loop->assumed[location->number], before = *assumed;
	bool found = false;

	for (int i = 0; i < location->values.count && !found; i++) {
		u64 old = part_of(point->window, location->values.value[i]), new;

		if ((before && before != i + 1) || (op_writes(&point->op, old, &new) && new != old))
			continue;
		*assumed = i + 1;
		found = goes_on(loop, point, point->window->answer_to[i]);
	}
	*assumed = before;
	return found;
}

static bool leads_back(struct loop *loop, u16 from)
{
	const struct point *point = &loop->automaton->point[from];
	bool found = false;

	if (loop->on_path[from] || ++loop->visits > MAX_VISITS)
		return false;
	loop->on_path[from] = true;
	if (is_read(&point->op))
		found = reads_on(loop, point);
	else if (point->op.kind == OP_FENCE || point->op.kind == OP_RESTART || point->local ||
		 point->op.sliced)
		found = goes_on(loop, point, 0);
	else if (point->op.kind == OP_IMPATIENT && is_sliced_question(&point->op))
		found = goes_on(loop, point, true);
	loop->on_path[from] = false;
	return found;
}

void find_waits(struct findings *findings, const struct automaton *a)
{
	struct loop *loop = xcalloc(1, sizeof(*loop));
	u32 waiters[MAX_LOCATIONS] = {};

	loop->automaton = a;
	for (loop->start = 0; loop->start < a->points; loop->start++) {
		const struct point *point = &a->point[loop->start];
		u32 thread = 1U << point->call.thread;

		if (!point->location || point->local || point->op.sliced ||
		    waiters[point->location->number] & thread)
			continue;
		loop->visits = 0;
		if (leads_back(loop, loop->start))
			waiters[point->location->number] |= thread;
	}
	for (int i = 0; i < a->layout.count; i++) {
		const struct location *at = a->layout.location[i];

		if (waiters[i])
			array_append(findings->awaited, findings->awaiteds,
				     (struct awaited){ name_of(a->image, at->address, at->size),
						       waiters[i] });
	}
	free(loop);
}
