/* SPDX-License-Identifier: GPL-2.0 */
/* The shared variables, as the threads' accesses reveal them, and the values that each can have. */
#ifndef LOCKLAB_CHECK_LOCATION_H
#define LOCKLAB_CHECK_LOCATION_H

#include "check/thread.h"

#define MAX_LOCATIONS 1024
#define MAX_SLOTS 256
#define MAX_VALUES 255

/**
 * struct location - the widest access to some bytes
 * @address: of its first byte
 * @size: 0 once a wider location has taken its place
 * @slot: its byte in a state, which holds an index into @value; -1 if nobody writes it
 * @readers: a mask of lanes, which may be too large
 * @writers: the same
 * @plain: some access to it is not marked
 * @values: entries of @value; the first is the initial one
 * @reached: how many of them the search has stored
 * @is_reached: which
 * @value: those stored, and those that the threads' code suggests
 */
struct location {
	u8 *address;
	int size;
	int slot;
	u32 readers;
	u32 writers;
	bool plain;
	int values;
	int reached;
	bool is_reached[MAX_VALUES];
	u64 value[MAX_VALUES];
};

/**
 * struct layout - all locations
 * @location: they
 * @count: how many
 * @slots: how many of them are written
 * @in_slot: and which
 * @changed: something was learnt that the search under way did not assume
 * @regrouped: two locations have become one, so value indexes are void
 * @limit: one of the limits above has been met, in words
 */
struct layout {
	struct location location[MAX_LOCATIONS];
	int count;
	int slots;
	struct location *in_slot[MAX_SLOTS];
	bool changed;
	bool regrouped;
	const char *limit;
};

extern struct layout layout;

void layout_clear(bool keep_extents);
void layout_begin_search(void);
struct location *locate(const struct op *op, int lane);
int value_index(struct location *location, u64 value, int most);
int reach_value(struct location *location, u64 value, int bound);

/* The part of a location's @whole value that @op touches. */
static inline u64 part_of(const struct location *location, const struct op *op, u64 whole)
{
	return whole >> 8 * (op->address - location->address) & mask_of(op->size);
}

static inline u64 with_part(const struct location *location, const struct op *op, u64 whole,
			    u64 part)
{
	int shift = 8 * (op->address - location->address);

	return (whole & ~(mask_of(op->size) << shift)) | part << shift;
}

static inline bool is_private(const struct location *location)
{
	u32 users = location->readers | location->writers;

	return !(users & (users - 1));
}

/* Whether accesses to it could form a data race. */
static inline bool can_race(const struct location *location)
{
	return location->plain && location->writers && !is_private(location);
}

#endif
