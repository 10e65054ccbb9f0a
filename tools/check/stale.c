// SPDX-License-Identifier: GPL-2.0
/*
 * When a stale copy must go, after the Linux kernel memory model. Where that
 * model depends on something that is not tracked here, such as a control
 * dependency, the copy goes. So no trace shows what Linux forbids.
 */
#include <linux/kernel.h>

#include "check/stale.h"

static int place_in_list(const struct move *move, const struct stale *stale)
{
	return stale - (const struct stale *)move->pending;
}

static bool slot_carries(const struct stale *stale, int slot)
{
	return stale->in_slots[slot / 64] >> slot % 64 & 1;
}

static void set_carries(struct stale *stale, int slot, bool carries)
{
	stale->in_slots[slot / 64] &= ~(1ULL << slot % 64);
	stale->in_slots[slot / 64] |= (u64)carries << slot % 64;
}

/* Unless the search is precise, a fenced write counts as known to all, and carried by all. */
static bool is_everywhere(const struct stale *stale)
{
	return stale->flags & STALE_FENCED && !bounds.precise;
}

/* Call it before the write itself changes what its variable carries. */
struct stale *stale_add(struct move *move, const struct stale *stale)
{
	struct stale *new = end_of_stale(move), *other;

	for_each_stale(other, move) {
		if (!(stale->flags & STALE_DATA) && slot_carries(other, stale->slot))
			other->in_copies |= 1 << place_in_list(move, new);
	}
	*new = *stale;
	move->size += sizeof(*new);
	move->dirty = true;
	return new;
}

void stale_drop(struct move *move, struct stale *stale)
{
	u16 below = (1 << place_in_list(move, stale)) - 1;

	move->size -= sizeof(*stale);
	memmove(stale, stale + 1, (u8 *)end_of_stale(move) - (u8 *)stale);
	for_each_stale(stale, move)
		stale->in_copies = (stale->in_copies & below) | (stale->in_copies >> 1 & ~below);
	move->dirty = true;
}

static void drop_all(struct move *move, unsigned int places)
{
	for (int i = MAX_STALE; places && i--;)
		if (places >> i & 1)
			stale_drop(move, (struct stale *)move->pending + i);
}

static void learn(struct move *move, struct stale *stale)
{
	if (is_everywhere(stale) || stale->knows >> move->lane & 1)
		return;
	stale->knows |= 1U << move->lane;
	if (stale->holder == move->lane)
		stale->flags |= STALE_FENCED;
	move->dirty = true;
}

/* Whether the lane will reach the variable through the pointer that it has just read. */
static bool depends(const struct move *move, const struct stale *stale, int index)
{
	const struct point *point = move->point;

	return !(stale->flags & STALE_DATA) &&
	       (uintptr_t)layout.in_slot[stale->slot]->address - point->location->value[index] <
		       point->op.pointee;
}

/* The lane has read value number @index, from its @copy or, if that is NULL, from memory. */
void stale_read(struct move *move, const struct stale *copy, int index, enum locklab_order order)
{
	int slot = move->point->location->slot;
	unsigned int gone = 0;
	struct stale *stale;

	for_each_stale(stale, move) {
		if (stale == copy || !(is_everywhere(stale) ||
				       (copy ? stale->in_copies >> place_in_list(move, copy) & 1 :
					       slot >= 0 && slot_carries(stale, slot))))
			continue;
		learn(move, stale);
		if (stale->holder == move->lane &&
		    (order == LOCKLAB_ACQUIRE || depends(move, stale, index)))
			gone |= 1 << place_in_list(move, stale);
	}
	if (copy && order == LOCKLAB_ACQUIRE && is_everywhere(copy))
		gone |= 1 << place_in_list(move, copy);
	drop_all(move, gone);
}

static void follow_write(struct move *move, struct stale *stale, bool atomic,
			 enum locklab_order order)
{
	int slot = move->point->location->slot;
	bool carried = slot_carries(stale, slot), fenced = stale->flags & STALE_FENCED, carries;
	u32 lane = 1U << move->lane;

	/* To overwrite what the holder has read is to come after that read. */
	if (carried && stale->knows >> stale->holder & 1)
		stale->knows |= lane;
	carries = (carried && (atomic || fenced)) || stale->ordered & lane ||
		  (stale->knows & lane && (fenced || order == LOCKLAB_RELEASE));
	if (carries)
		stale->made |= lane;
	if (!(stale->flags & STALE_DATA) && stale->slot == slot) {
		stale->knows |= lane;
		stale->made |= lane;
		carries = true;
	}
	set_carries(stale, slot, carries);
}

/* The lane has written the latest value of a variable. */
void stale_write(struct move *move, bool atomic, enum locklab_order order)
{
	struct stale *stale;

	for_each_stale(stale, move) {
		if (is_everywhere(stale))
			continue;
		follow_write(move, stale, atomic, order);
		move->dirty = true;
	}
}

void stale_fence(struct move *move, enum locklab_fence fence)
{
	u32 lane = 1U << move->lane;
	unsigned int gone = 0;
	struct stale *stale;

	for_each_stale(stale, move) {
		bool knows = stale->knows & lane || is_everywhere(stale) ||
			     (fence == LOCKLAB_MB && stale->flags & STALE_FENCED);

		if (!knows)
			continue;
		if (stale->holder == move->lane && fence != LOCKLAB_WMB) {
			gone |= 1 << place_in_list(move, stale);
		} else if (fence == LOCKLAB_MB && !is_everywhere(stale)) {
			stale->flags |= STALE_FENCED;
			stale->knows |= lane;
			move->dirty = true;
		} else if (fence == LOCKLAB_WMB && stale->made & lane) {
			stale->ordered |= lane;
			move->dirty = true;
		}
	}
	drop_all(move, gone);
}

/* Forget what can no longer matter, so that states which differ only in that are one. */
void stale_settle(struct move *move)
{
	int horizon = bounds.precise ? UP_TO_MB : UP_TO_ACQUIRE;
	unsigned int gone = 0;
	struct stale *stale;

	for_each_stale(stale, move) {
		u64 use = stale->flags & STALE_DATA ? USE_OF_DATA : USE_OF_SLOT(stale->slot);

		/* A coarse search follows only the protected data through a third lane. */
		if (!bounds.precise && !(stale->flags & STALE_DATA) &&
		    stale->knows & (stale->knows - 1))
			stale->flags |= STALE_FENCED;
		if (!(stale->flags & STALE_FENCED))
			continue;
		if (!(point_at(move, stale->holder)->uses[horizon] & use))
			gone |= 1 << place_in_list(move, stale);
		stale->made = 0;
		stale->ordered = 0;
		if (bounds.precise)
			continue;
		stale->flags &= ~STALE_ATOMIC;
		stale->knows = 0;
		stale->in_copies = 0;
		memset(stale->in_slots, 0, sizeof(stale->in_slots));
	}
	drop_all(move, gone);
}
