// SPDX-License-Identifier: GPL-2.0
/* A hash table with open addressing. A slot holds an entry's number plus one. */
#include <stdlib.h>

#include <linux/kernel.h>

#include "base/intern.h"

static void grow(struct intern *table)
{
	table->slots = table->slots ? 2 * table->slots : 64;
	table->entry = xrealloc(table->entry, table->slots / 2 * sizeof(*table->entry));
	free(table->slot);
	table->slot = xcalloc(table->slots, sizeof(*table->slot));
	for (u32 id = 0; id < table->count; id++) {
		u32 at = table->entry[id].hash;

		while (table->slot[at & (table->slots - 1)])
			at++;
		table->slot[at & (table->slots - 1)] = id + 1;
	}
}

static u32 append(struct intern *table, const void *data, size_t size, u32 hash)
{
	if (table->used + size >= table->capacity) {
		table->capacity = 2 * (table->used + size) + 256;
		table->bytes = xrealloc(table->bytes, table->capacity);
	}
	memcpy(table->bytes + table->used, data, size);
	table->entry[table->count] = (struct intern_entry){ table->used, size, hash };
	table->used += round_up(size, sizeof(u64));
	return table->count++;
}

/* The slot that holds the string, or the empty one where it belongs. */
static u32 *find_slot(const struct intern *table, const void *data, size_t size, u32 hash)
{
	for (u32 at = hash;; at++) {
		u32 *slot = &table->slot[at & (table->slots - 1)], id = *slot - 1;

		if (!*slot || (table->entry[id].hash == hash && table->entry[id].size == size &&
			       !memcmp(interned(table, id), data, size)))
			return slot;
	}
}

u32 intern(struct intern *table, const void *data, size_t size)
{
	u32 hash = hash_bytes(data, size), *slot;

	if (table->count == table->slots / 2)
		grow(table);
	slot = find_slot(table, data, size, hash);
	if (!*slot)
		*slot = append(table, data, size, hash) + 1;
	return *slot - 1;
}

int intern_find(const struct intern *table, const void *data, size_t size)
{
	return table->count ? (int)*find_slot(table, data, size, hash_bytes(data, size)) - 1 : -1;
}

size_t intern_memory(const struct intern *table)
{
	return table->used + table->count * sizeof(*table->entry) +
	       table->slots * sizeof(*table->slot);
}

void intern_clear(struct intern *table)
{
	free(table->bytes);
	free(table->entry);
	free(table->slot);
	*table = (struct intern){};
}
