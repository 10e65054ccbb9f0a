// SPDX-License-Identifier: GPL-2.0
/* The shared variables, as the threads' accesses reveal them. */
#include <string.h>

#include "check/location.h"

struct layout layout;

static void forget_use(struct location *location)
{
	const struct region *region = region_of(location->address, location->size);

	*location = (struct location){ location->address, location->size, .slot = -1, .values = 1 };
	memcpy(location->value, region->initial + (location->address - region->start),
	       location->size);
}

void layout_clear(bool keep_extents)
{
	int kept = 0;

	for (int i = 0; keep_extents && i < layout.count; i++) {
		if (!layout.location[i].size)
			continue;
		layout.location[kept] = layout.location[i];
		forget_use(&layout.location[kept++]);
	}
	layout.count = kept;
	layout.slots = 0;
	layout.regrouped = false;
	layout.limit = NULL;
}

void layout_begin_search(void)
{
	for (int i = 0; i < layout.count; i++) {
		struct location *location = &layout.location[i];

		memset(location->is_reached, 0, sizeof(location->is_reached));
		location->is_reached[0] = true;
		location->reached = 1;
	}
	layout.changed = false;
}

/* Accesses are aligned, so of two that overlap, one contains the other. */
static struct location *find_extent(u8 *address, int size)
{
	struct location *location;

	for (location = layout.location; location < layout.location + layout.count; location++) {
		if (!location->size || location->address >= address + size ||
		    address >= location->address + location->size)
			continue;
		if (location->size >= size)
			return location;
		location->size = 0;
		layout.regrouped = true;
	}
	if (layout.count == MAX_LOCATIONS) {
		layout.limit = "the limit of 1024 shared variables";
		return layout.location;
	}
	layout.count++;
	location->address = address;
	location->size = size;
	forget_use(location);
	return location;
}

/* The location that @op of @lane touches. */
struct location *locate(const struct op *op, int lane)
{
	struct location *location = find_extent(op->address, op->size);
	u32 readers = location->readers | (u32)(op->kind != OP_STORE) << lane;
	u32 writers = location->writers | (u32)(op->kind != OP_LOAD) << lane;

	if (readers != location->readers || writers != location->writers ||
	    op->plain > location->plain)
		layout.changed = true;
	location->readers = readers;
	location->writers = writers;
	location->plain |= op->plain;
	if (!writers || location->slot >= 0)
		return location;
	if (layout.slots == MAX_SLOTS) {
		layout.limit = "the limit of 256 written variables";
		return location;
	}
	location->slot = layout.slots++;
	layout.in_slot[location->slot] = location;
	return location;
}

/* -1 if @value is new and the location has @most already. */
int value_index(struct location *location, u64 value, int most)
{
	for (int i = 0; i < location->values; i++)
		if (location->value[i] == value)
			return i;
	if (location->values >= most)
		return -1;
	location->value[location->values] = value;
	return location->values++;
}

/* The same for the search, in which a location takes no more than @bound different values. */
int reach_value(struct location *location, u64 value, int bound)
{
	int index = value_index(location, value, location->reached < bound ? MAX_VALUES : 0);

	if (index < 0 || location->is_reached[index])
		return index;
	if (location->reached >= bound)
		return -1;
	location->is_reached[index] = true;
	location->reached++;
	return index;
}
