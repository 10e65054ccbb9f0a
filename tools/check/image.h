/* SPDX-License-Identifier: GPL-2.0 */
/* The algorithm under check, loaded into this process, and the memory that it may share. */
#ifndef LOCKLAB_CHECK_IMAGE_H
#define LOCKLAB_CHECK_IMAGE_H

#include "base/base.h"
#include "base/compile.h"
#include "harness/config.h"

/* The algorithm's own file, and that of the lock which it is built on. */
#define MAX_OBJECTS 2

/* @initial is a copy of the memory as the threads first find it. */
struct region {
	u8 *start;
	size_t size;
	u8 *initial;
};

enum { REGION_STATE, REGION_GLOBALS, REGIONS };

/* @base is where it was loaded; @pristine holds its globals before any init(). */
struct object {
	struct compiled compiled;
	const u8 *base;
	const u8 *end;
	u8 *pristine;
	struct region region[REGIONS];
};

/* A lane is a thread or a helper. */
struct image {
	const struct locklab_algorithm *algorithm;
	struct object object[MAX_OBJECTS];
	int objects;
	struct locklab_config config;
	struct locklab_setup setup;
	void *state;
	int threads;
	int lanes;
};

/* There is one, because the algorithm's calls into the checker carry no context. */
extern struct image image;

#define for_each_region(r, o)                                         \
	for (o = image.object; o < image.object + image.objects; o++) \
		for (r = o->region; r < o->region + REGIONS; r++)

/* Both fail with STATUS_USAGE for what cannot be checked. Threads of 0 ask for the default. */
void image_load(const char *path, const struct locklab_config *config);
void image_prepare(unsigned int threads);

const struct region *region_of(const void *address, size_t size);
bool beside_state(const void *address);

/* symbols.c: words for addresses, from the debugging information */
struct label {
	char text[128];
};

struct place {
	const char *file;
	int line;
};

struct label name_of(const void *address, size_t size);
struct label value_of(const void *address, size_t size, u64 value);
struct place place_of(const void *pc);

#endif
