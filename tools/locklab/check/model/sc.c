// SPDX-License-Identifier: GPL-2.0
/* Sequential consistency: each access meets the one memory at once. */
#include "check/model/memory.h"

int answer_access(struct memory *m, int number)
{
	const struct point *point = m->point;
	int answer = point->window->answer_to[number];

	if (m->witness && !is_scratch(&point->op, point->location))
		witness_op(m->witness, m->thread, &point->op, point->site, m->place,
			   point->window->answers.value[answer]);
	return point->op.kind == OP_STORE ? 0 : answer;
}

static void note_cut(struct sightings *seen, const struct point *point)
{
	seen->values_cut = true;
	seen->cut_at = seen->cut_at ?: point->location;
	for (int i = 0; i < seen->cut_writes; i++)
		if (is_same_access(seen->cut_write[i], point))
			return;
	if (seen->cut_writes < MAX_CUT_WRITES)
		seen->cut_write[seen->cut_writes++] = point;
}

/* The value's number after @point has met number @old; -1 if that is one too many. */
int value_after(struct memory *m, const struct point *point, int old)
{
	struct location *location = point->location;
	u64 whole = location->values.value[old], new;
	int number;

	if (!op_writes(&point->op, part_of(point->window, whole), &new))
		return old;
	number = reach_value(&m->automaton->layout, location, with_part(point->window, whole, new),
			     m->bounds->values, m->bounds->whole_bytes);
	if (number < 0)
		note_cut(m->sightings, point);
	return is_void(m->automaton) ? -1 : number;
}

/* Returns the old value's number, or -1. */
int write_memory(struct memory *m, const struct point *point)
{
	int old = value_in(m, point->location), new = value_after(m, point, old);

	if (new < 0)
		return -1;
	m->changed |= new != old;
	put_number(&m->automaton->layout, m->value, point->location->slot, new);
	return old;
}

static int access(struct memory *m)
{
	int answer = answer_access(m, value_in(m, m->point->location));

	return m->point->op.kind != OP_LOAD && write_memory(m, m->point) < 0 ? -1 : answer;
}

const struct memory_model sc_model = { .access = access };
