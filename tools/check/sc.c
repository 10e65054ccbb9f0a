// SPDX-License-Identifier: GPL-2.0
/* Sequential consistency: each access meets the one memory at once. */
#include "check/program.h"

/* The part of its location's value number @index that @point touches, in words. */
struct label value_in(const struct point *point, int index)
{
	const struct op *op = &point->op;

	return value_of(op->address, op->size,
			part_of(point->location, op, point->location->value[index]));
}

/* Tell the access under way, which finds value number @index. Constants and scratch are noise. */
void tell_access(struct move *move, int index)
{
	const struct point *point = move->point;
	const struct location *location = point->location;
	const struct op *op = &point->op;
	struct place place;
	struct label name;
	u64 new;

	if (!move->step->story || (op->plain && (is_private(location) || !location->writers)))
		return;
	place = place_of_move(move);
	name = name_of(op->address, op->size);
	if (!op_writes(op, part_of(location, op, location->value[index]), &new))
		tell(move->step, move->lane, "read", place, "%s == %s%s", name.text,
		     value_in(point, index).text, op->kind == OP_RMW ? ", no swap" : "");
	else if (op->kind == OP_RMW)
		tell(move->step, move->lane, "rmw", place, "%s: %s -> %s", name.text,
		     value_in(point, index).text, value_of(op->address, op->size, new).text);
	else
		tell(move->step, move->lane, "write", place, "%s = %s", name.text,
		     value_of(op->address, op->size, new).text);
}

/* The value's number after @point has met number @old; -1 if that is one too many. */
int value_after(const struct point *point, int old)
{
	struct location *location = point->location;
	u64 whole = location->value[old], new;
	int index;

	if (!op_writes(&point->op, part_of(location, &point->op, whole), &new))
		return old;
	index = reach_value(location, with_part(location, &point->op, whole, new), bounds.values);
	if (index < 0) {
		sightings.values_cut = true;
		sightings.cut_at = sightings.cut_at ?: location;
	}
	return index;
}

/* Returns the old value's number, or -1. */
int write_memory(struct move *move, const struct point *point)
{
	u8 *value = &move->value[point->location->slot];
	int old = *value, new = value_after(point, old);

	if (new < 0)
		return -1;
	if (new != old)
		move->step->label |= STEP_WRITES;
	*value = new;
	return old;
}

int sc_load(struct move *move)
{
	int slot = move->point->location->slot, index = slot < 0 ? 0 : move->value[slot];

	if (move->step->story)
		tell_access(move, index);
	return index;
}

int sc_rmw(struct move *move)
{
	sc_load(move);
	return write_memory(move, move->point);
}

static int sc_store(struct move *move)
{
	return sc_rmw(move) < 0 ? -1 : 0;
}

const struct memory_model sc_model = { .load = sc_load, .store = sc_store, .rmw = sc_rmw };
