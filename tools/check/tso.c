// SPDX-License-Identifier: GPL-2.0
/*
 * Total store order, as on x86. A store waits in its lane's buffer, where only
 * that lane sees it. A full barrier or an atomic operation empties the buffer.
 *
 * A buffered store is the point that made it, and the buffers lie one after
 * the other, oldest store first. Protected data needs no model here: it goes
 * through the same buffer, ahead of the unlock.
 */
#include "check/program.h"

struct buffer {
	u16 *store;
	int count;
};

static int lane_of(u16 store)
{
	return automaton.point[store].call.lane;
}

static struct buffer buffer_of(const struct move *move, int lane)
{
	u16 *store = (u16 *)move->pending, *end = store + move->size / sizeof(u16);
	struct buffer buffer = {};

	while (store < end && lane_of(*store) < lane)
		store++;
	buffer.store = store;
	while (store < end && lane_of(*store++) == lane)
		buffer.count++;
	return buffer;
}

static size_t bytes_from(const struct move *move, const u16 *store)
{
	return (const u8 *)move->pending + move->size - (const u8 *)store;
}

static int drain_one(struct move *move, u16 *store)
{
	if (write_memory(move, &automaton.point[*store]) < 0)
		return -1;
	memmove(store, store + 1, bytes_from(move, store + 1));
	move->size -= sizeof(*store);
	move->dirty = true;
	return 0;
}

static int drain(struct move *move)
{
	struct buffer buffer = buffer_of(move, move->lane);

	while (buffer.count--)
		if (drain_one(move, buffer.store))
			return -1;
	return 0;
}

static int catch_up(struct move *move)
{
	struct buffer buffer = buffer_of(move, move->lane);
	const struct op *op = &automaton.point[*buffer.store].op;

	if (move->step->story)
		tell(move->step, move->lane, "memory", (struct place){}, "(%s = %s reaches memory)",
		     name_of(op->address, op->size).text,
		     value_of(op->address, op->size, op->value).text);
	return drain_one(move, buffer.store);
}

static void point_out_delay(struct move *move)
{
	const u16 *store = (const u16 *)move->pending;

	for (int i = move->size / sizeof(u16); i--;) {
		const struct point *point = &automaton.point[store[i]];
		const struct op *op = &point->op;

		if (point->location != move->point->location || point->call.lane == move->lane)
			continue;
		remark(move->step, "stale: %s's store of %s is still in its store buffer",
		       lane_name(point->call.lane).text,
		       value_of(op->address, op->size, op->value).text);
		return;
	}
}

static int load(struct move *move)
{
	const struct location *location = move->point->location;
	int index = location->slot < 0 ? 0 : move->value[location->slot];
	struct buffer buffer = buffer_of(move, move->lane);

	for (int i = 0; i < buffer.count && index >= 0; i++)
		if (automaton.point[buffer.store[i]].location == location)
			index = value_after(&automaton.point[buffer.store[i]], index);
	if (move->step->story && index >= 0) {
		tell_access(move, index);
		point_out_delay(move);
	}
	return index;
}

static int store(struct move *move)
{
	struct buffer buffer = buffer_of(move, move->lane);

	if (move->point->local)
		return sc_model.store(move);
	if (buffer.count == bounds.buffer) {
		sightings.buffer_full = true;
		if (catch_up(move))
			return -1;
		buffer.count--;
	}
	tell_access(move, 0);
	buffer.store += buffer.count;
	memmove(buffer.store + 1, buffer.store, bytes_from(move, buffer.store));
	*buffer.store = move->at[move->lane];
	move->size += sizeof(u16);
	move->dirty = true;
	return 0;
}

static int rmw(struct move *move)
{
	return drain(move) ?: sc_rmw(move);
}

static int fence(struct move *move)
{
	return move->point->op.order == LOCKLAB_FULL ? drain(move) : 0;
}

/* A lone store that waits for the barrier behind it is the same as one made later. */
static bool fence_is_local(const struct move *move)
{
	return buffer_of(move, move->lane).count <= move->stored;
}

static void facts(const void *pending, size_t size, struct facts *facts)
{
	for (const u16 *store = pending; size; store++, size -= sizeof(*store)) {
		u64 actor = 1ULL << (image.lanes + lane_of(*store));

		facts->enabled |= actor;
		facts->required |= actor;
		if (in_doorway(&automaton.point[*store]))
			facts->queued &= ~(1U << lane_of(*store));
	}
}

/* Point out the store of this step, if it has stayed in the buffer. */
static void settle(struct move *move)
{
	size_t line = json_array_size(move->step->story);

	if (!line || !move->stored || !buffer_of(move, move->lane).count)
		return;
	while (line--) {
		json_t *told = json_array_get(move->step->story, line);

		if (!strcmp(json_string_value(json_object_get(told, "action")), "write")) {
			json_object_set_new(told, "note",
					    json_string("delayed in the store buffer"));
			return;
		}
	}
}

const struct memory_model tso_model = {
	.load = load,
	.store = store,
	.rmw = rmw,
	.fence = fence,
	.fence_is_local = fence_is_local,
	.catch_up = catch_up,
	.facts = facts,
	.settle = settle,
};
