// SPDX-License-Identifier: GPL-2.0
/*
 * A weak memory model. Memory holds each variable's latest value, but a write
 * may leave another lane with a stale copy: that lane goes on reading the old
 * value, and its own writes may land before the write. This reorders stores
 * with stores, loads with loads and stores with later loads, and lets lanes
 * see writes in different orders. It never lets a store pass an earlier load.
 */
#include <linux/kernel.h>

#include "check/stale.h"

static bool has_room(const struct move *move)
{
	return move->size < bounds.stale * sizeof(struct stale);
}

static struct stale *copy_of(struct move *move, int lane, int slot)
{
	struct stale *stale;

	for_each_stale(stale, move) {
		if (stale->holder == lane && stale->slot == slot && !(stale->flags & STALE_DATA))
			return stale;
	}
	return NULL;
}

/* Choose no lane, or one of @lanes; that one and those below it leave the mask. */
static int choose_holder(struct move *move, u32 *lanes)
{
	int skip = has_room(move) ? choose(move->step, 1 + __builtin_popcount(*lanes)) : 0,
	    lane = -1;

	while (skip--) {
		lane = __builtin_ctz(*lanes);
		*lanes &= *lanes - 1;
	}
	return lane;
}

/* The write under way has replaced value number @old. Some lanes may not notice. */
static void leave_copies(struct move *move, int old, bool atomic)
{
	const struct location *location = move->point->location;
	struct stale new = { .slot = location->slot, .value = old, .flags = atomic * STALE_ATOMIC };
	u32 lanes = atomic ? 0 : location->writers;
	struct stale *stale;
	int holder;

	if (move->value[location->slot] != old)
		lanes |= location->readers;
	lanes &= ~(1U << move->lane);
	for_each_stale(stale, move) {
		if (stale == copy_of(move, stale->holder, location->slot))
			lanes &= ~(1U << stale->holder);
	}
	if (in_doorway(move->point)) {
		new.flags |= STALE_DOORWAY;
		new.writer = move->lane;
	}
	while ((holder = choose_holder(move, &lanes)) >= 0) {
		new.holder = holder;
		stale_add(move, &new);
		if (move->step->story)
			remark(move->step, "delayed: %s does not see this yet",
			       lane_name(holder).text);
	}
}

static int read_copy(struct move *move, const struct stale *copy, enum locklab_order order)
{
	int index = copy->value;

	if (move->step->story) {
		tell_access(move, index);
		remark(move->step, "stale: the latest value is %s",
		       value_in(move->point, move->value[copy->slot]).text);
	}
	stale_read(move, copy, index, order);
	return index;
}

static int load(struct move *move)
{
	const struct point *point = move->point;
	const struct stale *copy;
	int index;

	if (!move->size)
		return sc_load(move);
	copy = copy_of(move, move->lane, point->location->slot);
	if (copy)
		return read_copy(move, copy, point->op.order);
	index = sc_load(move);
	if (!point->local)
		stale_read(move, NULL, index, point->op.order);
	return index;
}

/* Whether the lane's write can land between its copy's value and the write that it has not seen. */
static bool fits_before(const struct move *move, const struct stale *copy)
{
	return copy && !(copy->flags & STALE_ATOMIC) && !(copy->knows >> move->lane & 1) &&
	       (bounds.precise || !(copy->flags & STALE_FENCED));
}

/* Only the lane itself ever sees such a write. Returns the old value's number, or -1. */
static int write_before(struct move *move, struct stale *copy)
{
	int old = copy->value, index = value_after(move->point, old);
	struct stale *other;

	if (index < 0)
		return -1;
	if (move->step->story) {
		tell_access(move, old);
		remark(move->step, "lost: the delayed store of %s lands after this one",
		       value_in(move->point, move->value[copy->slot]).text);
	}
	copy->value = index;
	/* Other copies of the variable are now older than a write of this lane's too. */
	for_each_stale(other, move) {
		if (other == copy || other->slot != copy->slot || other->flags & STALE_DATA)
			continue;
		other->knows |= 1U << move->lane;
		other->made |= 1U << move->lane;
		if (move->point->op.kind == OP_RMW)
			other->flags |= STALE_ATOMIC;
	}
	move->dirty = true;
	return old;
}

static int store(struct move *move)
{
	const struct point *point = move->point;
	struct stale *copy = copy_of(move, move->lane, point->location->slot);
	int old;

	if (point->local)
		return sc_model.store(move);
	if (fits_before(move, copy))
		return write_before(move, copy) < 0 ? -1 : 0;
	if (copy)
		stale_drop(move, copy);
	old = sc_rmw(move);
	if (old < 0)
		return -1;
	/* A store to a part of a variable keeps the rest, as an atomic operation would. */
	leave_copies(move, old, point->op.size < point->location->size);
	stale_write(move, false, point->op.order);
	return 0;
}

static bool succeeds(const struct point *point, int index)
{
	u64 new;

	return op_writes(&point->op,
			 part_of(point->location, &point->op, point->location->value[index]), &new);
}

static int rmw_before(struct move *move, struct stale *copy)
{
	enum locklab_order order = move->point->op.order;
	int old = write_before(move, copy);

	if (old < 0)
		return -1;
	stale_read(move, copy, old, order);
	if (order == LOCKLAB_FULL)
		stale_fence(move, LOCKLAB_MB);
	return old;
}

/* A cmpxchg() that fails is a relaxed load. */
static int rmw(struct move *move)
{
	const struct point *point = move->point;
	enum locklab_order order = point->op.order;
	int slot = point->location->slot, old;
	struct stale *copy;

	if (point->op.after_fence)
		stale_fence(move, LOCKLAB_MB);
	copy = copy_of(move, move->lane, slot);
	if (copy && !succeeds(point, copy->value))
		return read_copy(move, copy, LOCKLAB_RELAXED);
	if (copy && order == LOCKLAB_FULL) {
		stale_fence(move, LOCKLAB_MB);
		copy = copy_of(move, move->lane, slot);
	}
	if (fits_before(move, copy))
		return rmw_before(move, copy);
	if (copy)
		stale_drop(move, copy);
	old = sc_rmw(move);
	if (old < 0)
		return -1;
	if (!succeeds(point, old)) {
		stale_read(move, NULL, old, LOCKLAB_RELAXED);
		return old;
	}

	if (order == LOCKLAB_FULL)
		stale_fence(move, LOCKLAB_MB);
	stale_read(move, NULL, old, order);
	leave_copies(move, old, true);
	stale_write(move, true, order);
	if (order == LOCKLAB_FULL)
		stale_fence(move, LOCKLAB_MB);
	return old;
}

static int fence(struct move *move)
{
	const struct op *op = &move->point->op;

	if (op->order == LOCKLAB_FULL)
		stale_fence(move, LOCKLAB_MB);
	else if (op->what == LOCKLAB_RMB || op->what == LOCKLAB_WMB)
		stale_fence(move, op->what);
	return 0;
}

/* The sooner a barrier comes, the less it orders, unless it has a write to push out. */
static bool fence_is_local(const struct move *move)
{
	const struct stale *stale;

	for_each_stale(stale, move) {
		if (!(stale->flags & STALE_FENCED) && stale->knows >> move->lane & 1)
			return false;
	}
	return true;
}

static int catch_up(struct move *move)
{
	struct stale *held[MAX_STALE], *stale;
	const struct location *location;
	int count = 0;

	for_each_stale(stale, move) {
		if (stale->holder == move->lane && !(stale->flags & STALE_DATA))
			held[count++] = stale;
	}
	stale = held[choose(move->step, count)];
	location = layout.in_slot[stale->slot];
	if (move->step->story)
		tell(move->step, move->lane, "memory", (struct place){}, "(now sees the latest %s)",
		     name_of(location->address, location->size).text);
	stale_drop(move, stale);
	/* Fairness asks for a moment without any copy, lest one stay while others come and go. */
	move->step->label |= STEP_NO_TURN;
	return 0;
}

static void facts(const void *pending, size_t size, struct facts *facts)
{
	for (const struct stale *stale = pending; size; stale++, size -= sizeof(*stale)) {
		u64 actor = 1ULL << (image.lanes + stale->holder);

		if (stale->flags & STALE_DATA)
			continue;
		facts->enabled |= actor;
		facts->required |= actor;
		if (stale->flags & STALE_DOORWAY)
			facts->queued &= ~(1U << stale->writer);
	}
}

/* A critical section also reads, and smp_wmb() does not keep reads inside. */
static void write_data(struct move *move, int tag)
{
	u32 lane = 1U << move->lane, lanes = ((1U << image.threads) - 1) & ~lane;
	struct stale new = {
		.value = tag, .flags = STALE_DATA, .writer = move->lane, .knows = lane
	};
	int holder;

	if (image.algorithm->kind == LOCKLAB_KIND_BARRIER)
		new.made = lane;
	holder = choose_holder(move, &lanes);
	if (holder < 0)
		return;
	new.holder = holder;
	stale_add(move, &new);
	if (move->step->story)
		remark(move->step, "delayed: %s does not see the data written so far",
		       lane_name(holder).text);
}

static int read_data(struct move *move, int tag)
{
	bool barrier = image.algorithm->kind == LOCKLAB_KIND_BARRIER;
	int missed = -1;

	for (struct stale *stale = end_of_stale(move); stale-- > (struct stale *)move->pending;) {
		if (!(stale->flags & STALE_DATA) || stale->value == tag)
			continue;
		if (stale->holder == move->lane)
			missed = stale->writer;
		/* Under a lock, what this lane writes next takes the place of that write. */
		if (stale->holder == move->lane || !barrier)
			stale_drop(move, stale);
	}
	return missed;
}

const struct memory_model weak_model = {
	.load = load,
	.store = store,
	.rmw = rmw,
	.fence = fence,
	.fence_is_local = fence_is_local,
	.catch_up = catch_up,
	.facts = facts,
	.write_data = write_data,
	.read_data = read_data,
	.settle = stale_settle,
};
