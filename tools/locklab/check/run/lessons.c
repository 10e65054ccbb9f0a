// SPDX-License-Identifier: GPL-2.0
/*
 * What only running the code shows of its memory. Each lesson changes the steps that a thread
 * takes, so the check then starts again.
 *
 * The models hold plain numbers, so a byte with unwritten bits is one value there: its mark. That
 * is exact, because a mark stands only in bytes which may be unwritten, and is given up as soon as
 * the code stores that value in one of those.
 */
#include "check/run/regions.h"
#include "check/run/wide.h"

/* The stride leads through all bytes, and soon away from those that a counter takes next. */
#define MARK_STRIDE 37
#define FIRST_MARK 0xaa

/* Accesses are aligned, so of two that overlap, one contains the other. The wider one is kept. */
void learn_piece(struct storage *storage, struct slice at, u32 size)
{
	struct region *region = at.region;

	for (int i = region->pieces; i--;) {
		struct piece *p = &region->piece[i];

		if (p->offset <= at.offset && at.offset + size <= p->offset + p->size)
			return;
		if (at.offset <= p->offset && p->offset < at.offset + size)
			*p = region->piece[--region->pieces];
	}
	array_append(region->piece, region->pieces, (struct piece){ at.offset, size });
	if (region->kind == REGION_BLOCK && !region->freed)
		return;
	learn_unwritten(storage, region, at.offset, size);
	storage->lessons++;
}

void learn_wide(struct storage *storage, struct slice at)
{
	storage->lessons += !is_wide(at);
	for (int i = 0; i < WIDE_SIZE; i++)
		at.region->traits[at.offset + i] |= IS_WIDE;
}

void learn_shared(struct storage *storage, struct region *local)
{
	struct region *region;
	u32 before = 0;

	if (local->shared)
		return;
	for_each_region(region, storage)
		before += region->shared;
	local->shared = true;
	local->number = before;
	storage->lessons++;
}

int mark_for(struct storage *storage, u8 bits, u8 unwritten)
{
	const struct mark wanted = { bits & ~unwritten, unwritten };
	u8 value = FIRST_MARK;
	int unused = -1;

	if (!unwritten)
		return bits;
	do {
		const struct mark *mark = &storage->mark[value];

		if (mark->unwritten == wanted.unwritten && mark->bits == wanted.bits)
			return value;
		if (unused < 0 && !mark->unwritten && !has(&storage->stored, value))
			unused = value;
		value += MARK_STRIDE;
	} while (value != FIRST_MARK);
	if (unused >= 0) {
		storage->mark[unused] = wanted;
		storage->lessons++;
	}
	return unused;
}

static bool note_stored(struct storage *storage, u8 byte)
{
	const struct mark moved = storage->mark[byte];

	storage->stored |= only(byte);
	if (!moved.unwritten)
		return true;
	storage->mark[byte] = (struct mark){};
	if (mark_for(storage, moved.bits, moved.unwritten) >= 0)
		return true;
	storage->mark[byte] = moved;
	return false;
}

void learn_unwritten(struct storage *storage, struct region *region, u32 offset, u32 size)
{
	for (; size--; offset++) {
		if (region->traits[offset] & MAY_BE_UNWRITTEN)
			continue;
		region->has_unwritten = true;
		region->traits[offset] |= MAY_BE_UNWRITTEN;
		storage->lessons++;
		for (size_t i = offset; region->initial && i < bytes_in(region); i += region->size)
			if (region->initial[bytes_in(region) + i] == 0xff &&
			    !note_stored(storage, region->initial[i]))
				fail(STATUS_CANNOT, "the checker cannot model " NO_MARK_LEFT);
	}
}

bool learn_stored(struct storage *storage, struct slice at, u32 size, u128 *bits, u128 unwritten)
{
	if (!unwritten && !at.region->has_unwritten)
		return true;
	for (u32 i = 0; i < size; i++) {
		u8 byte = *bits >> 8 * i, open = unwritten >> 8 * i;
		int held = mark_for(storage, byte, open);

		if (open)
			learn_unwritten(storage, at.region, at.offset + i, 1);
		else if (at.region->traits[at.offset + i] & MAY_BE_UNWRITTEN &&
			 !note_stored(storage, byte))
			return false;
		if (held < 0)
			return false;
		*bits ^= (u128)(byte ^ held) << 8 * i;
	}
	return true;
}

void learn_pointer(struct storage *storage, u64 value, u64 holder)
{
	struct region *region = slice_at(storage, value, 0).region;

	if (!region || (region->kind != REGION_LOCAL && !is_on_heap(region)))
		return;
	if (region->kind == REGION_LOCAL)
		learn_shared(storage, region);
	for (int i = 0; i < storage->pointees; i++)
		if (storage->pointee[i].address == value && storage->pointee[i].holder == holder)
			return;
	array_append(storage->pointee, storage->pointees, (struct pointee){ value, holder });
}

u128 take_marks(const struct storage *storage, struct slice at, u32 size, u128 *found)
{
	u128 unwritten = 0;

	for (u32 i = 0; i < size && at.region->has_unwritten; i++) {
		u8 held = *found >> 8 * i;
		const struct mark mark = storage->mark[held];

		if (!mark.unwritten || !(at.region->traits[at.offset + i] & MAY_BE_UNWRITTEN))
			continue;
		*found ^= (u128)(held ^ mark.bits) << 8 * i;
		unwritten |= (u128)mark.unwritten << 8 * i;
	}
	return unwritten;
}
