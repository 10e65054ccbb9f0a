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
	struct Dwarf *dwarf;
	const u8 *base;
	const u8 *end;
	u8 *pristine;
	struct region region[REGIONS];
};

struct image {
	const struct locklab_algorithm *algorithm;
	const struct protocol *protocol;
	struct object object[MAX_OBJECTS];
	int objects;
	struct locklab_config config;
	struct locklab_setup setup;
	void *state;
	int threads;
	int lanes;
};

#define for_each_region(r, o, image)                                           \
	for (o = (image)->object; o < (image)->object + (image)->objects; o++) \
		for (r = o->region; r < o->region + REGIONS; r++)

/* Both fail with STATUS_USAGE for what cannot be checked. Threads of 0 ask for the default. */
void image_load(struct image *image, const char *path, const struct locklab_config *config);
/* Zeroed memory for so many threads; prepare_image() goes on to run init(). */
void image_lay_out(struct image *image, unsigned int threads);

const struct region *region_of(const struct image *image, const void *address, size_t size);
bool beside_state(const struct image *image, const void *address);
/* What the threads first find in an access's bytes; 0 for those in no region. */
u64 initial_value(const struct image *image, const u8 *address, size_t size);

#endif
