// SPDX-License-Identifier: GPL-2.0
/* A lowered file on its way from one program to the other. Both come from one build. */
#include "lowered/lowered.h"

static bool write_table(const void *table, u32 count, size_t size, FILE *file)
{
	return fwrite(&count, sizeof(count), 1, file) == 1 &&
	       (!count || fwrite(table, size, count, file) == count);
}

bool write_lowered(const struct lowered *lowered, FILE *file)
{
	bool done = fwrite(lowered, sizeof(*lowered), 1, file) == 1;

#define WRITE(type, name) done &= write_table(lowered->name, lowered->name##s, sizeof(type), file);
	EACH_TABLE(WRITE)
	return done;
}

static void *read_table(u32 *count, size_t size, FILE *file, bool *done)
{
	void *table;

	*done = *done && fread(count, sizeof(*count), 1, file) == 1;
	if (!*done)
		return NULL;
	table = xcalloc(*count + 1, size);
	*done = fread(table, size, *count, file) == *count;
	return table;
}

bool read_lowered(struct lowered *lowered, FILE *file)
{
	bool done = fread(lowered, sizeof(*lowered), 1, file) == 1;

#define READ(type, name) lowered->name = read_table(&lowered->name##s, sizeof(type), file, &done);
	EACH_TABLE(READ)
	return done;
}
