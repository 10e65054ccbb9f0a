// SPDX-License-Identifier: GPL-2.0
/* The variables that each lane spins on: those in a loop that it can go round by itself. */
#include <stdlib.h>

#include "check/program.h"

/* Such loops are short, and this keeps the walk from taking long when there is none. */
#define MAX_VISITS 2000

/* Memory as the loop has assumed it so far: a value's number plus one for each location. */
struct loop {
	u16 start;
	int visits;
	u8 assumed[MAX_LOCATIONS];
	bool on_path[MAX_POINTS];
};

static bool leads_back(struct loop *loop, u16 from);

static bool goes_on(struct loop *loop, u16 from, int answer)
{
	u16 next = automaton.point[from].next[answer];

	return next != NO_POINT && (next == loop->start || leads_back(loop, next));
}

static bool reads_on(struct loop *loop, u16 from)
{
	const struct point *point = &automaton.point[from];
	const struct location *location = point->location;
	u8 *assumed = &loop->assumed[location - layout.location], before = *assumed;
	bool found = false;

	for (int i = 0; i < location->values && !found; i++) {
		u64 old = part_of(location, &point->op, location->value[i]), new;

		if ((before && before != i + 1) || (op_writes(&point->op, old, &new) && new != old))
			continue;
		*assumed = i + 1;
		found = goes_on(loop, from, i);
	}
	*assumed = before;
	return found;
}

static bool leads_back(struct loop *loop, u16 from)
{
	const struct point *point = &automaton.point[from];
	bool found = false;

	if (loop->on_path[from] || ++loop->visits > MAX_VISITS)
		return false;
	loop->on_path[from] = true;
	if (point->op.kind == OP_LOAD || point->op.kind == OP_RMW)
		found = reads_on(loop, from);
	else if (point->op.kind == OP_FENCE || point->op.kind == OP_RESTART || point->local)
		found = goes_on(loop, from, 0);
	loop->on_path[from] = false;
	return found;
}

static json_t *names_for(const u32 *waiters, int lane)
{
	json_t *names = json_array();

	for (int i = 0; i < layout.count; i++) {
		const struct location *at = &layout.location[i];

		if (waiters[i] >> lane & 1)
			json_array_append_new(names, any_text(name_of(at->address, at->size).text));
	}
	return names;
}

/* For each lane an array of names, from the last search. */
json_t *awaited_variables(void)
{
	struct loop *loop = xcalloc(1, sizeof(*loop));
	u32 waiters[MAX_LOCATIONS] = {};
	json_t *lanes = json_object();

	for (loop->start = 0; loop->start < automaton.points; loop->start++) {
		const struct point *point = &automaton.point[loop->start];
		u32 lane = 1U << point->call.lane;

		if (!point->location || point->local ||
		    waiters[point->location - layout.location] & lane)
			continue;
		loop->visits = 0;
		if (leads_back(loop, loop->start))
			waiters[point->location - layout.location] |= lane;
	}
	for (int lane = 0; lane < image.lanes; lane++)
		json_object_set_new(lanes, lane_name(lane).text, names_for(waiters, lane));
	free(loop);
	return lanes;
}
