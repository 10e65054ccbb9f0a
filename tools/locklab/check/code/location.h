/* SPDX-License-Identifier: GPL-2.0 */
/* The shared variables, as the threads' accesses reveal them, and the values that each can have. */
#ifndef LOCKLAB_CHECK_LOCATION_H
#define LOCKLAB_CHECK_LOCATION_H

#include "base/intern.h"
#include "base/set.h"
#include "check/code/stop.h"
#include "check/run/image.h"
#include "check/run/op.h"

#define MAX_LOCATIONS 1024
#define MAX_SLOTS 256
#define MAX_VALUES 8192

/* Different values, numbered in the order of their coming. */
struct values {
	u64 *value;
	int count;
	struct intern numbers;
};

/**
 * struct window - the accesses of one size to one part of a location
 * @location: the whole
 * @next: its next window
 * @address: of the part
 * @size: in bytes
 * @answers: what such an access may find
 * @answer_to: for each value of the whole, the number of its part in @answers
 * @guesses: those of @answers that executions have shown
 * @guessed: a search has relied on @guesses
 */
struct window {
	struct location *location;
	struct window *next;
	u8 *address;
	int size;
	struct values answers;
	u16 *answer_to;
	struct values guesses;
	bool guessed;
};

/**
 * struct location - the widest access to some bytes
 * @address: of its first byte
 * @size: 0 once a wider location has taken its place
 * @number: its place in the layout
 * @slot: its place in a state, which holds a number in @values; -1 if nobody writes it
 * @readers: a mask of threads, which may be too large
 * @writers: the same
 * @cpus: a mask of the CPUs of both
 * @plain: some access to it is not marked
 * @marked: some access is
 * @sliced: its value cannot matter
 * @is_mask: it is a set of threads that a model keeps, so its values come to an end
 * @edges: a bit for each byte at which an access begins, or after which one ends
 * @windows: a list
 * @values: those stored, and those that the threads' code suggests; the first is the initial one
 * @is_reached: for each, whether the search under way has stored it
 * @reached: for each byte, the values that it has had in those
 * @variety: how many they are
 * @last: the value reached last
 * @stride: how far it lay from the one before
 * @irregular: the strides have differed, so this is no plain counter
 */
struct location {
	u8 *address;
	int size;
	int number;
	int slot;
	u32 readers;
	u32 writers;
	u32 cpus;
	bool plain;
	bool marked;
	bool sliced;
	bool is_mask;
	u16 edges;
	struct window *windows;
	struct values values;
	bool *is_reached;
	set reached[sizeof(u64)];
	int variety[sizeof(u64)];
	u64 last;
	u64 stride;
	bool irregular;
};

/**
 * struct layout - all locations
 * @image: whose they are
 * @location: they
 * @count: how many
 * @slots: how many of them are written
 * @wide: one has more values than a byte can number
 * @doubtful: the search under way has assumed something that has turned out wrong
 * @changed: it cannot even go on, since its states have no room for what was learnt
 * @regrouped: two locations have become one, so all that refers to them is void
 * @limit: one of the limits above has been met
 */
struct layout {
	const struct image *image;
	struct location *location[MAX_LOCATIONS];
	int count;
	int slots;
	bool wide;
	bool doubtful;
	bool changed;
	bool regrouped;
	enum stop limit;
};

/* -1 if @value is new and there are @most already. */
int number_value(struct values *values, u64 value, int most);
void values_free(struct values *values);

void layout_clear(struct layout *layout, bool keep_extents);
void layout_begin_search(struct layout *layout);
/* The window that @op of @thread goes through; NULL at a limit. */
struct window *locate(struct layout *layout, const struct op *op, int thread);
/* The same without a trace; NULL if there is none yet. */
const struct window *find_window(const struct layout *layout, const struct op *op);
/* As number_value(), for a location's values. */
int learn_value(struct layout *layout, struct location *location, u64 value, int most);
/*
 * The same for a search, in which each byte takes no more than @bound different values. That
 * cuts a counter off, but not a word of small fields. @whole_bytes exempts one-byte fields.
 */
int reach_value(struct layout *layout, struct location *location, u64 value, int bound,
		bool whole_bytes);
/* Whether that would let @value through. */
bool is_within_bound(const struct location *location, u64 value, int bound, bool whole_bytes);

static inline u64 part_of(const struct window *window, u64 whole)
{
	return whole >> 8 * (window->address - window->location->address) & mask_of(window->size);
}

static inline u64 with_part(const struct window *window, u64 whole, u64 part)
{
	int shift = 8 * (window->address - window->location->address);

	return (whole & ~(mask_of(window->size) << shift)) | part << shift;
}

static inline bool is_private(const struct location *location)
{
	u32 users = location->readers | location->writers;

	return !(users & (users - 1));
}

/* A thread and its handler may share it. They have one program order, so they cannot race. */
static inline bool is_on_one_cpu(const struct location *location)
{
	return !(location->cpus & (location->cpus - 1));
}

/* Whether accesses to it could form a data race. */
static inline bool can_race(const struct location *location)
{
	return location->plain && location->writers && !is_on_one_cpu(location);
}

/*
 * A plain access to a constant, or to a thread's own scratch, is no event of any memory model. But
 * a marked load is one, and must find the stores among the events.
 */
static inline bool is_scratch(const struct op *op, const struct location *location)
{
	return op->plain && (!location->writers || (is_private(location) && !location->marked));
}

/* For masks of slots, in which some share a bit. */
static inline u64 slot_bit(const struct location *location)
{
	return location->slot < 0 ? 0 : 1ULL << location->slot % 64;
}

#endif
