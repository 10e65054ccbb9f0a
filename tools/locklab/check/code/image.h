/* SPDX-License-Identifier: GPL-2.0 */
/* The algorithm under check, loaded into this process, and the memory that it may share. */
#ifndef LOCKLAB_CHECK_IMAGE_H
#define LOCKLAB_CHECK_IMAGE_H

#include "base/base.h"
#include "check/code/sites.h"
#include "check/code/storage.h"
#include "harness/config.h"
#include "source/compile.h"

/* The algorithm's own file, and that of the lock which it is built on. */
#define MAX_OBJECTS 2

/* @initial is a copy of the memory as the threads first find it. */
struct region {
	u8 *start;
	size_t size;
	u8 *initial;
};

enum { REGION_STATE, REGION_GLOBALS, REGION_TLS, REGION_HEAP, REGIONS };

/**
 * struct object - one file
 * @compiled: that
 * @undefined: the symbols that have got stubs
 * @dwarf: its debugging information
 * @base: where it was loaded
 * @end: and up to where
 * @pristine: its globals before any init()
 * @tls: the initial values of its thread-local variables, but for zeroes at the end
 * @tls_size: the size of a lane's block of them
 * @region: its memory
 */
struct object {
	struct compiled compiled;
	struct words undefined;
	struct Dwarf *dwarf;
	const u8 *base;
	const u8 *end;
	u8 *pristine;
	struct region tls;
	size_t tls_size;
	struct region region[REGIONS];
};

/* What a data race is: the end of the check, a failure of safety, or worth a warning. */
enum races { RACES_END, RACES_FAIL, RACES_WARN };

/* @places holds the return address of each plain access that has a text. */
struct warnings {
	struct intern places;
	struct words texts;
};

/* Running the code adds to @storage, @sites and @warnings. */
struct image {
	const struct source_file *source;
	enum races races;
	bool fails_spuriously;
	bool allocates;
	struct storage *storage;
	struct sites *sites;
	struct warnings *warnings;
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
void image_load(struct image *image, const struct source_file *source,
		const struct locklab_config *config);
/* Zeroed memory for so many threads; prepare_image() goes on to run init(). */
void image_lay_out(struct image *image, unsigned int threads);

/* For names alone: add a file that another engine has loaded. Start with all zero. */
void image_add_loaded(struct image *image, const struct compiled *compiled, void *state,
		      int threads);

/* Zeroes, with nothing mapped near them. */
u8 *map_area(size_t size);
const struct region *region_of(const struct image *image, const void *address, size_t size);
bool beside_state(const struct image *image, const void *address);
/* What the threads first find in an access's bytes; POISON for those in no region. */
u64 initial_value(const struct image *image, const u8 *address, size_t size);

#endif
