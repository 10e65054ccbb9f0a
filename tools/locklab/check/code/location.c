// SPDX-License-Identifier: GPL-2.0
/* The shared variables, as the threads' accesses reveal them. */
#include <stdlib.h>
#include <string.h>

#include "check/code/location.h"
#include "check/run/handlers.h"

/* Up to so many, a scan is quicker than a hash. */
#define FEW_VALUES 12

int number_value(struct values *values, u64 value, int most)
{
	int number;

	for (number = 0; number < values->count && number < FEW_VALUES; number++)
		if (values->value[number] == value)
			return number;
	if (values->count > FEW_VALUES) {
		number = intern_find(&values->numbers, &value, sizeof(value));
		if (number >= 0)
			return number;
	}
	if (values->count >= most)
		return -1;
	array_append(values->value, values->count, value);
	return intern(&values->numbers, &value, sizeof(value));
}

void values_free(struct values *values)
{
	free(values->value);
	intern_clear(&values->numbers);
	*values = (struct values){};
}

static void note_answer(struct layout *layout, struct window *window, int number)
{
	u64 part = part_of(window, window->location->values.value[number]);
	int answer = number_value(&window->answers, part, MAX_VALUES);

	if (answer < 0)
		layout->limit = STOP_VALUES_OF_ONE;
	array_append(window->answer_to, number, answer < 0 ? 0 : answer);
}

int learn_value(struct layout *layout, struct location *location, u64 value, int most)
{
	int known = location->values.count, number = number_value(&location->values, value, most);

	if (number < known)
		return number;
	array_append(location->is_reached, known, false);
	for (struct window *window = location->windows; window; window = window->next)
		note_answer(layout, window, number);
	if (number > UINT8_MAX && !layout->wide) {
		layout->wide = true;
		layout->changed = true;
	}
	return number;
}

static void forget_use(struct location *location)
{
	while (location->windows) {
		struct window *window = location->windows;

		location->windows = window->next;
		values_free(&window->answers);
		values_free(&window->guesses);
		free(window->answer_to);
		free(window);
	}
	values_free(&location->values);
	free(location->is_reached);
}

static void mark_reached(struct location *location, int number)
{
	u64 value = location->values.value[number];
	u64 stride = (value - location->last) & mask_of(location->size);

	for (int i = 0; i < location->size; i++) {
		u8 byte = value >> 8 * i;

		location->variety[i] += !has(&location->reached[i], byte);
		location->reached[i] |= only(byte);
	}
	location->is_reached[number] = true;
	location->irregular |= location->stride && stride != location->stride;
	location->stride = number ? stride : 0;
	location->last = value;
}

static struct location *add_location(struct layout *layout, u8 *address, int size)
{
	struct location *location = xcalloc(1, sizeof(*location));

	*location = (struct location){ address, size, layout->count, .slot = -1 };
	learn_value(layout, location, initial_value(layout->image->storage, address, size), 1);
	mark_reached(location, 0);
	layout->location[layout->count++] = location;
	return location;
}

void layout_clear(struct layout *layout, bool keep_extents)
{
	int count = layout->count;

	layout->count = 0;
	for (int i = 0; i < count; i++) {
		struct location *location = layout->location[i];

		if (keep_extents && location->size)
			add_location(layout, location->address, location->size);
		forget_use(location);
		free(location);
	}
	layout->slots = 0;
	layout->wide = false;
	layout->regrouped = false;
	layout->limit = STOP_NONE;
}

void layout_begin_search(struct layout *layout)
{
	for (int i = 0; i < layout->count; i++) {
		struct location *location = layout->location[i];

		if (!location->size)
			continue;
		memset(location->is_reached, 0, location->values.count);
		memset(location->reached, 0, sizeof(location->reached));
		memset(location->variety, 0, sizeof(location->variety));
		location->stride = 0;
		location->irregular = false;
		mark_reached(location, 0);
	}
}

static bool touches(const struct location *location, const struct op *op)
{
	return location->size && location->address < op->address + op->size &&
	       op->address < location->address + location->size;
}

/* Accesses are aligned, so of two that overlap, one contains the other. */
static struct location *find_extent(struct layout *layout, const struct op *op)
{
	for (int i = 0; i < layout->count; i++) {
		struct location *location = layout->location[i];

		if (!touches(location, op))
			continue;
		if (location->size >= op->size)
			return location;
		location->size = 0;
		layout->regrouped = true;
	}
	if (layout->count < MAX_LOCATIONS)
		return add_location(layout, op->address, op->size);
	layout->limit = STOP_VARIABLES;
	return NULL;
}

static struct window *window_in(const struct location *location, const struct op *op)
{
	struct window *window = location->windows;

	while (window && (window->address != op->address || window->size != op->size))
		window = window->next;
	return window;
}

const struct window *find_window(const struct layout *layout, const struct op *op)
{
	for (int i = 0; i < layout->count; i++)
		if (touches(layout->location[i], op))
			return window_in(layout->location[i], op);
	return NULL;
}

static struct window *add_window(struct layout *layout, struct location *location,
				 const struct op *op)
{
	struct window *window = xcalloc(1, sizeof(*window));
	int offset = op->address - location->address;

	*window = (struct window){ location, location->windows, op->address, op->size };
	location->windows = window;
	location->edges |= 1 << offset | 1 << (offset + op->size);
	for (int number = 0; number < location->values.count; number++)
		note_answer(layout, window, number);
	number_value(&window->guesses, window->answers.value[0], MAX_VALUES);
	layout->changed = true;
	return window;
}

struct window *locate(struct layout *layout, const struct op *op, int thread)
{
	struct location *location = find_extent(layout, op);
	u32 readers, writers;

	if (!location)
		return NULL;
	readers = location->readers | (u32)(op->kind != OP_STORE) << thread;
	writers = location->writers | (u32)(op->kind != OP_LOAD) << thread;
	layout->doubtful |= readers != location->readers || writers != location->writers ||
			    op->plain > location->plain || (!op->plain && !location->marked);
	location->readers = readers;
	location->writers = writers;
	location->cpus |= 1U << cpu_of(layout->image, thread);
	location->plain |= op->plain;
	location->marked |= !op->plain;
	location->sliced |= op->sliced;
	location->is_mask |= op->deed == DEED_ENQUEUE || op->deed == DEED_SEND_EVENT;
	if (writers && location->slot < 0) {
		if (layout->slots == MAX_SLOTS)
			layout->limit = STOP_WRITTEN_VARIABLES;
		location->slot = layout->slots++;
		layout->changed = true;
	}
	return window_in(location, op) ?: add_window(layout, location, op);
}

/* A byte that is a field by itself, or that has nothing above it to carry into. */
static bool wraps_alone(const struct location *location, int byte)
{
	return byte == location->size - 1 || (location->edges >> byte & 3) == 3;
}

bool is_within_bound(const struct location *location, u64 value, int bound, bool whole_bytes)
{
	for (int i = 0; i < location->size && !location->is_mask; i++, value >>= 8)
		if (!has(&location->reached[i], value & 0xff) && location->variety[i] >= bound &&
		    !(whole_bytes && wraps_alone(location, i)))
			return false;
	return true;
}

int reach_value(struct layout *layout, struct location *location, u64 value, int bound,
		bool whole_bytes)
{
	int number = number_value(&location->values, value, 0);

	if (number >= 0 && location->is_reached[number])
		return number;
	if (!is_within_bound(location, value, bound, whole_bytes))
		return -1;
	number = learn_value(layout, location, value, MAX_VALUES);
	if (number >= 0)
		mark_reached(location, number);
	return number;
}
