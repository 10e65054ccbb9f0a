// SPDX-License-Identifier: GPL-2.0
/* The algorithm's memory. */
#include <stdlib.h>
#include <string.h>

#include "check/run/regions.h"
#include "check/run/wide.h"

void storage_clear(struct storage *storage)
{
	struct region *region;

	for_each_region(region, storage) {
		free(region->bytes);
		free(region->initial);
		free(region->traits);
		free(region->piece);
		free(region);
	}
	free(storage->pointee);
	memset(storage, 0, sizeof(*storage));
	storage->segments = SEGMENT_STATE;
	mark_for(storage, 0, 0xff);
}

struct region *add_region(struct storage *storage, enum region_kind kind, u32 size, u32 alignment,
			  u32 copies)
{
	struct region *region = xcalloc(1, sizeof(*region));

	*region = (struct region){ kind, address_in(storage->segments, alignment), size, copies };
	region->bytes = xcalloc(2, bytes_in(region));
	region->traits = xcalloc(size + 1, 1);
	storage->region[storage->segments++] = region;
	return region;
}

/* A negative index leads to the end of the segment before. */
struct region *region_near(const struct storage *storage, u64 address)
{
	u64 segment = (address + (1 << (COPY_SHIFT - 1))) >> SEGMENT_SHIFT;

	return segment < storage->segments ? storage->region[segment] : NULL;
}

struct slice slice_at(const struct storage *storage, u64 address, u64 size)
{
	struct region *region = region_near(storage, address);
	u64 offset = region ? address - region->start : 0;
	u64 copy = region && region->copies > 1 ? offset >> COPY_SHIFT : 0;

	offset -= copy << COPY_SHIFT;
	if (!region || copy >= region->copies || offset > region->size ||
	    size > region->size - offset)
		return (struct slice){};
	return (struct slice){ region, copy, offset };
}

void write_slice(struct slice at, const void *bytes, size_t size)
{
	if (bytes)
		memcpy(bytes_at(at), bytes, size);
	else
		memset(bytes_at(at), 0, size);
	memset(written_at(at), 0xff, size);
}

bool peek(const struct storage *storage, u64 address, void *to, size_t size)
{
	struct slice at = slice_at(storage, address, size);

	if (at.region)
		memcpy(to, bytes_at(at), size);
	return at.region;
}

const char *peek_text(const struct storage *storage, u64 address)
{
	struct slice at = slice_at(storage, address, 1);

	if (!at.region || !memchr(bytes_at(at), '\0', at.region->size - at.offset))
		return NULL;
	return (const char *)bytes_at(at);
}

/* A pointer to a block tells its type. */
void keep_region(struct storage *storage, struct region *region)
{
	size_t size = bytes_in(region);
	const u8 *written = region->bytes + size;

	region->initial = memcpy(xrealloc(NULL, 2 * size), region->bytes, 2 * size);
	for (size_t at = 0; at < size; at++) {
		if (written[at] == 0xff)
			continue;
		learn_unwritten(storage, region, at % region->size, 1);
		if (mark_for(storage, region->bytes[at], ~written[at]) < 0)
			fail(STATUS_CANNOT, "the checker cannot model " NO_MARK_LEFT);
	}
	for (size_t at = 0; region->kind != REGION_CONSTANT && at + sizeof(u64) <= size;
	     at += sizeof(u64)) {
		u64 word;

		memcpy(&word, region->bytes + at, sizeof(word));
		if (word && (region_near(storage, word) ?: region)->kind == REGION_BLOCK)
			learn_pointer(storage, word,
				      address_of_copy(region->start, at / region->size) +
					      at % region->size);
	}
}

void keep_as_initial(struct storage *storage)
{
	struct region *region;

	for_each_region(region, storage)
		if (region->kind != REGION_LOCAL)
			keep_region(storage, region);
}

void restore_initial(struct storage *storage)
{
	struct region *region;

	for_each_region(region, storage) {
		if (region->initial)
			memcpy(region->bytes, region->initial, 2 * bytes_in(region));
		else if (region->kind == REGION_NODES || region->shared)
			memset(region->bytes, 0, 2 * bytes_in(region));
	}
	for (int i = 0; i < storage->forwards; i++)
		perform(storage, &storage->forward[i]);
}

/* As the models have it. @bytes is one of the region's two images. */
static u64 value_in(struct storage *storage, struct slice at, const u8 *bytes, size_t size)
{
	size_t first = index_of(at), written = bytes_in(at.region);
	u128 value = 0;

	for (size_t i = first + (is_wide(at) ? WIDE_SIZE : size); i-- > first;)
		value = value << 8 | (u8)mark_for(storage, bytes ? bytes[i] : 0,
						  bytes ? ~bytes[written + i] : 0xff);
	return is_wide(at) ? number_of_wide(value) : value;
}

u64 initial_value(struct storage *storage, const u8 *address, size_t size)
{
	struct slice at = slice_at(storage, (uintptr_t)address, size);
	const struct op access = { .size = size, .address = (u8 *)address };
	u64 value = at.region ? value_in(storage, at, at.region->initial, size) : 0;

	for (int i = 0; i < storage->forwards; i++)
		value = overlay(&access, value, &storage->forward[i], storage->forward[i].value);
	return value;
}

u64 perform(struct storage *storage, const struct op *op)
{
	struct slice at = slice_at(storage, (uintptr_t)op->address, op->size);
	u64 old = value_in(storage, at, at.region->bytes, op->size), new;
	u128 whole;

	if (!op_writes(op, old, &new))
		return old;
	whole = op->wide ? wide_of(new) : new;
	write_slice(at, &whole, op->wide ? WIDE_SIZE : op->size);
	return old;
}
