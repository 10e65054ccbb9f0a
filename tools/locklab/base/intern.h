/* SPDX-License-Identifier: GPL-2.0 */
/* Small numbers for byte strings: equal strings get the same one, counted from 0. */
#ifndef LOCKLAB_INTERN_H
#define LOCKLAB_INTERN_H

#include <string.h>

#include "base/base.h"

struct intern_entry {
	size_t offset;
	u32 size;
	u32 hash;
};

/* All zero is an empty table. */
struct intern {
	u8 *bytes;
	size_t used;
	size_t capacity;
	struct intern_entry *entry;
	u32 count;
	u32 *slot;
	u32 slots;
};

u32 intern(struct intern *table, const void *data, size_t size);
/* -1 if it is not there. */
int intern_find(const struct intern *table, const void *data, size_t size);
size_t intern_memory(const struct intern *table);
void intern_clear(struct intern *table);

/* Aligned to 8 bytes, and valid until the next intern(). */
static inline const void *interned(const struct intern *table, u32 id)
{
	return table->bytes + table->entry[id].offset;
}

static inline size_t interned_size(const struct intern *table, u32 id)
{
	return table->entry[id].size;
}

static inline u64 hash_word(u64 hash, u64 word)
{
	unsigned __int128 product = (unsigned __int128)(hash ^ word) * 0x9e3779b97f4a7c15ULL;

	return (u64)product ^ (u64)(product >> 64);
}

static inline u64 hash_bytes(const void *data, size_t size)
{
	u64 hash = 0x243f6a8885a308d3ULL + size, word;

	for (; size >= sizeof(word); size -= sizeof(word), data += sizeof(word)) {
		memcpy(&word, data, sizeof(word));
		hash = hash_word(hash, word);
	}
	for (word = 0; size; size--)
		word = word << 8 | ((const u8 *)data)[size - 1];
	return hash_word(hash, word);
}

#endif
