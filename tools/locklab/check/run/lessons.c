// SPDX-License-Identifier: GPL-2.0
/*
 * What only running the code shows of its memory. Each lesson changes the steps that a thread
 * takes, so the check then starts again.
 *
 * The models hold plain numbers, so an unwritten byte is one value there: the mark. That is exact,
 * because it only stands in bytes which may be unwritten, and the code never stores it in those.
 */
#include "check/run/regions.h"
#include "check/run/wide.h"

/* It leads through all bytes, and soon away from those that a counter takes next. */
#define MARK_STRIDE 37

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

static bool note_stored(struct storage *storage, u8 byte)
{
	u8 mark = storage->mark;

	if (is_empty(~(storage->stored | only(byte))))
		return false;
	storage->stored |= only(byte);
	while (has(&storage->stored, storage->mark))
		storage->mark += MARK_STRIDE;
	storage->lessons += storage->mark != mark;
	return true;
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
			if (region->initial[bytes_in(region) + i] &&
			    !note_stored(storage, region->initial[i]))
				fail(STATUS_CANNOT, "the checker cannot model " NO_MARK_LEFT);
	}
}

bool learn_stored(struct storage *storage, struct slice at, u32 size, u128 bits, u128 unwritten)
{
	if (!unwritten && !at.region->has_unwritten)
		return true;
	for (u32 i = at.offset; i < at.offset + size; i++, bits >>= 8, unwritten >>= 8) {
		if ((u8)unwritten)
			learn_unwritten(storage, at.region, i, 1);
		else if (at.region->traits[i] & MAY_BE_UNWRITTEN && !note_stored(storage, bits))
			return false;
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

u128 unwritten_in(const struct storage *storage, struct slice at, u32 size, u128 found)
{
	u128 unwritten = 0;

	for (u32 i = 0; i < size && at.region->has_unwritten; i++, found >>= 8)
		if (at.region->traits[at.offset + i] & MAY_BE_UNWRITTEN &&
		    (u8)found == storage->mark)
			unwritten |= (u128)0xff << 8 * i;
	return unwritten;
}
