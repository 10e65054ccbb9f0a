/* SPDX-License-Identifier: GPL-2.0 */
/* A write that one lane does not see yet, and the orderings that will make it see. */
#ifndef LOCKLAB_CHECK_STALE_H
#define LOCKLAB_CHECK_STALE_H

#include "check/program.h"

enum {
	/* A full barrier has followed the write, or the holder has read something later. */
	STALE_FENCED = 1,
	/* It is of the protected data, which nobody really reads; @value is the write's tag. */
	STALE_DATA = 2,
	/* What followed the old value was made from it, so no write fits in between. */
	STALE_ATOMIC = 4,
	/* The write is part of its lane's doorway. */
	STALE_DOORWAY = 8,
};

/**
 * struct stale - a stale copy; it has no padding
 * @holder: the lane that still sees the old value
 * @slot: of the variable
 * @value: the old value's number
 * @flags: STALE_*
 * @writer: who wrote the new value, where that is needed
 * @in_copies: the other stale copies whose values carry the write, by their places in the list
 * @knows: lanes that have made the write, or read something that carries it
 * @made: lanes whose smp_wmb() would order it
 * @ordered: lanes whose every write from now on carries it
 * @in_slots: the variables whose latest values carry it
 *
 * A value carries the write if it was stored after it in the kernel model's
 * "cumul-fence" order. A holder that reads such a value with acquire ordering
 * loses its copy.
 */
struct stale {
	u8 holder;
	u8 slot;
	u8 value;
	u8 flags;
	u16 writer;
	u16 in_copies;
	u64 knows;
	u32 made;
	u32 ordered;
	u64 in_slots[MAX_SLOTS / 64];
};

#define for_each_stale(s, move) \
	for (s = (struct stale *)(move)->pending; s < end_of_stale(move); s++)

static inline struct stale *end_of_stale(const struct move *move)
{
	return (struct stale *)((u8 *)move->pending + move->size);
}

struct stale *stale_add(struct move *move, const struct stale *stale);
void stale_drop(struct move *move, struct stale *stale);
void stale_read(struct move *move, const struct stale *copy, int index, enum locklab_order order);
void stale_write(struct move *move, bool atomic, enum locklab_order order);
void stale_fence(struct move *move, enum locklab_fence fence);
void stale_settle(struct move *move);

#endif
