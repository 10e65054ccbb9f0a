// SPDX-License-Identifier: GPL-2.0
/* Compile an algorithm for the checker, and give it a state. */
#include <dlfcn.h>
#include <elfutils/libdw.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include <linux/kernel.h>

#include "check/code/library.h"
#include "harness/catalogue.h"

/* Unmapped space on both sides of a state, so that a wild index hits nothing of ours. */
#define MOAT (16UL << 20)

static int find_segments(struct dl_phdr_info *info, size_t size, void *data)
{
	struct object *object = data;
	u8 *start = NULL, *end = NULL, *fixed = NULL;

	if ((const u8 *)info->dlpi_addr != object->base)
		return 0;
	for (int i = 0; i < info->dlpi_phnum; i++) {
		u8 *from = (u8 *)info->dlpi_addr + info->dlpi_phdr[i].p_vaddr;
		u8 *to = from + info->dlpi_phdr[i].p_memsz;

		if (info->dlpi_phdr[i].p_type == PT_GNU_RELRO) {
			fixed = to;
		} else if (info->dlpi_phdr[i].p_type == PT_TLS) {
			object->tls = (struct region){ from, info->dlpi_phdr[i].p_filesz };
			object->tls_size = round_up(to - from,
						    max(info->dlpi_phdr[i].p_align, sizeof(u64)));
		} else if (info->dlpi_phdr[i].p_type == PT_LOAD &&
			   info->dlpi_phdr[i].p_flags & PF_W) {
			start = from;
			end = to;
		}
	}
	start = max(start, fixed);
	object->end = end;
	object->region[REGION_GLOBALS].start = start;
	object->region[REGION_GLOBALS].size = end > start ? end - start : 0;
	return 1;
}

static void inspect(struct object *object)
{
	struct link_map *map;

	if (dlinfo(object->compiled.handle, RTLD_DI_LINKMAP, &map))
		fail(STATUS_CANNOT, "%s: %s", object->compiled.algorithm->name, dlerror());
	object->dwarf = dwarf_begin(object->compiled.fd, DWARF_C_READ);
	object->base = (const u8 *)map->l_addr;
	dl_iterate_phdr(find_segments, object);
}

void image_add_loaded(struct image *image, const struct compiled *compiled, void *state,
		      int threads)
{
	struct object *object = &image->object[image->objects++];

	image->storage = image->storage ?: xcalloc(1, sizeof(*image->storage));
	image->threads = threads;
	object->compiled = *compiled;
	object->region[REGION_STATE] =
		(struct region){ state, locklab_state_size(compiled->algorithm, threads) };
	inspect(object);
}

/*
 * The sanitizer options make the compiler announce each plain access, basic
 * block and comparison. The checker takes those calls itself, so no runtime is linked.
 */
static const struct locklab_algorithm *load_object(struct image *image,
						   const struct source_file *source)
{
	static const char *const flags[] = {
		"-fno-builtin",
		"-fsanitize=thread",
		"--param=tsan-distinguish-volatile=1",
		"-Wno-tsan",
		"-fsanitize-coverage=trace-pc,trace-cmp",
		/* Two lines must not share one call of a hook. */
		"-fno-crossjumping",
		"-fno-tree-tail-merge",
		"-fno-ipa-icf",
#ifdef __aarch64__
		"-mtls-dialect=trad",
#endif
		"-nodefaultlibs",
		"-Wl,-z,now",
		NULL,
	};
	struct object *object = &image->object[image->objects++];
	struct region *globals = &object->region[REGION_GLOBALS];

	load_with_library(object, source, flags);
	inspect(object);
	object->pristine = xcalloc(globals->size + 1, 1);
	memcpy(object->pristine, globals->start, globals->size);
	return object->compiled.algorithm;
}

void image_load(struct image *image, const struct source_file *source,
		const struct locklab_config *config)
{
	const struct locklab_algorithm *lock;
	struct locklab_guess guess = {};
	struct locklab_error error;

	*image = (struct image){
		source,
		.storage = xcalloc(1, sizeof(*image->storage)),
		.sites = xcalloc(1, sizeof(*image->sites)),
		.warnings = xcalloc(1, sizeof(*image->warnings)),
		.config = *config,
	};
	image->algorithm = load_object(image, source);
	image->allocates = allocates(image->object);
	if (image->algorithm->traits->module_only)
		fail(STATUS_USAGE,
		     "%s calls the kernel, so it cannot be checked; try 'locklab run'",
		     image->algorithm->name);
	if (!image->algorithm->traits->needs_lock)
		return;
	lock = locklab_find_builtin(config->lock, &guess);
	if (!lock) {
		locklab_refuse_name(&error, "lock", config->lock, &guess,
				    "'locklab list' names them");
		fail(STATUS_USAGE, "%s", error.text);
	}
	if (locklab_config_resolve(&image->config, image->algorithm, lock, 2, &error))
		fail(STATUS_USAGE, "%s", error.text);
	load_object(image, source_of(lock));
}

u8 *map_area(size_t size)
{
	u8 *area = mmap(NULL, size + 2 * MOAT, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	if (area == MAP_FAILED || mprotect(area + MOAT, size + 1, PROT_READ | PROT_WRITE))
		fail(STATUS_CANNOT, "no memory for a state of %zu bytes", size);
	return area + MOAT;
}

static void map_state(struct region *region, size_t size)
{
	if (region->start)
		munmap(region->start - MOAT, region->size + 2 * MOAT);
	region->start = map_area(size);
	region->size = size;
}

/* A block for each lane, and one for init(). */
static void lay_out_tls(struct object *object)
{
	struct region *region = &object->region[REGION_TLS];

	if (!object->tls_size)
		return;
	map_state(region, (MAX_LANES + 1) * object->tls_size);
	for (size_t at = 0; at < region->size; at += object->tls_size)
		memcpy(region->start + at, object->tls.start, object->tls.size);
}

void image_lay_out(struct image *image, unsigned int threads)
{
	const struct locklab_algorithm *lock = image->object[1].compiled.algorithm;
	struct locklab_error error;
	struct object *object;
	struct region *region;

	image->config.threads = threads;
	if (locklab_config_resolve(&image->config, image->algorithm, lock, 2, &error))
		fail(STATUS_USAGE, "%s", error.text);
	image->threads = image->config.threads;
	image->lanes = image->threads + locklab_helpers(image->algorithm, image->config.groups);
	for (object = image->object; object < image->object + image->objects; object++) {
		region = &object->region[REGION_GLOBALS];
		memcpy(region->start, object->pristine, region->size);
		map_state(&object->region[REGION_STATE],
			  locklab_state_size(object->compiled.algorithm, image->threads));
	}
	lay_out_tls(image->object);
	lay_out_heap(image);
	image->state = image->object[0].region[REGION_STATE].start;
	image->setup = (struct locklab_setup){
		.threads = image->threads,
		.groups = image->config.groups,
		.delay_ns = image->config.delay_ns,
		.lock = lock ? lock->ops : NULL,
		.lock_state = image->object[1].region[REGION_STATE].start,
	};
}

const struct region *region_of(const struct image *image, const void *address, size_t size)
{
	const struct object *object;
	const struct region *region;

	for_each_region(region, object, image) {
		size_t offset = (uintptr_t)address - (uintptr_t)region->start;

		if (offset < region->size && size <= region->size - offset)
			return region;
	}
	return NULL;
}

/* Whether @address lies in a state or in the moat around it. */
bool beside_state(const struct image *image, const void *address)
{
	for (int i = 0; i < image->objects; i++) {
		const struct region *state = &image->object[i].region[REGION_STATE];

		if ((uintptr_t)address - ((uintptr_t)state->start - MOAT) < state->size + 2 * MOAT)
			return true;
	}
	return false;
}

u64 initial_value(const struct image *image, const u8 *address, size_t size)
{
	u64 value = 0;

	for (size_t i = 0; i < size; i++) {
		const struct region *region = region_of(image, address + i, 1);

		value |= (u64)(region ? region->initial[address + i - region->start] : POISON_BYTE)
			 << 8 * i;
	}
	return value;
}
