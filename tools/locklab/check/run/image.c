// SPDX-License-Identifier: GPL-2.0
/* Load an algorithm for the checker, and give it a state. */
#include "check/run/program.h"
#include "check/run/symbols.h"
#include "check/run/thread.h"
#include "harness/catalogue.h"

#define STATE_ALIGNMENT 4096

static void load_lock(struct image *image, const struct locklab_config *config)
{
	const struct locklab_algorithm *lock;
	struct locklab_guess guess = {};
	struct locklab_error error;

	lock = locklab_find_builtin(config->lock, &guess);
	if (!lock) {
		locklab_refuse_name(&error, "lock", config->lock, &guess,
				    "'locklab list' names them");
		fail(STATUS_USAGE, "%s", error.text);
	}
	if (locklab_config_resolve(&image->config, image->algorithm, lock, 2, &error))
		fail(STATUS_USAGE, "%s", error.text);
	load_object(&image->object[image->objects++], source_of(lock, image->source->aim),
		    image->storage);
}

static void refuse_parameters_of_runs(const struct locklab_config *config)
{
	static const struct locklab_config usual = LOCKLAB_DEFAULT_CONFIG;

	if (config->locks > 1 || config->nested > 1)
		fail(STATUS_USAGE,
		     "locks=%llu nested=%llu: a check has one lock; try 'locklab run'",
		     config->locks, config->nested);
	if (config->interrupts)
		fail(STATUS_USAGE,
		     "interrupts=%s: that is for 'locklab run'; a check has --interrupts",
		     locklab_interrupts_names[config->interrupts]);
	if (config->interrupt_hz != usual.interrupt_hz)
		fail(STATUS_USAGE, "interrupt_hz=%llu: a check has no clock; try 'locklab run'",
		     config->interrupt_hz);
}

void image_load(struct image *image, const struct source_file *source,
		const struct locklab_config *config)
{
	refuse_parameters_of_runs(config);
	*image = (struct image){
		source,
		.storage = xcalloc(1, sizeof(*image->storage)),
		.sites = xcalloc(1, sizeof(*image->sites)),
		.warnings = xcalloc(1, sizeof(*image->warnings)),
		.config = *config,
	};
	image->thread = thread_create(image);
	image->storage->segments = FIRST_FILE_SEGMENT;
	load_object(&image->object[image->objects++], source, image->storage);
	image->algorithm = image->object->algorithm;
	if (source->program && imports(image->object, "main"))
		fail(STATUS_USAGE, "%s has no main(); write one, or leave out --program",
		     source->path);
	if (image->algorithm->traits->module_only)
		fail(STATUS_USAGE,
		     "%s calls the kernel, so it cannot be checked; try 'locklab run'",
		     image->algorithm->name);
	if (image->algorithm->traits->needs_lock)
		load_lock(image, config);
	image->has_events = imports(image->object, WAIT_FOR_EVENT);
	image->sends_events = imports(image->object, SEND_EVENT);
	image->uses_errno = imports(image->object, "__errno_location");
	name_files(image);
	image->coverage = coverage_create(image->object);
}

static struct region *add_zeroes(struct storage *storage, enum region_kind kind, u32 size,
				 u32 alignment, u32 copies)
{
	struct region *region = add_region(storage, kind, size, alignment, copies);

	write_slice((struct slice){ region }, NULL, bytes_in(region));
	return region;
}

void image_lay_out(struct image *image, unsigned int threads)
{
	struct storage *storage = image->storage;
	struct locklab_error error;

	image->config.threads = image->interrupts ? seat_handlers(image, threads) : threads;
	if (locklab_config_resolve(&image->config, image->algorithm, image->object[1].algorithm, 2,
				   &error))
		fail(STATUS_USAGE, "%s", error.text);
	image->contenders = is_program(image) ? 1 : image->config.threads;
	image->threads = 2 * image->cpus ?: image->contenders;
	image->all_threads = image->threads +
			     locklab_helpers(image->algorithm, image->config.groups);
	end_slicing(image);
	storage_clear(storage);
	image->thread->noise = 0;
	for (int i = 0; i < MAX_OBJECTS; i++) {
		struct object *object =
			&image->object[image->interrupts == INTERRUPTS_OTHER ? 0 : i];
		u32 size = object->algorithm ?
				   locklab_state_size(object->algorithm, image->contenders) :
				   0;

		add_zeroes(storage, REGION_STATE, size, STATE_ALIGNMENT, 1)->object = object;
	}
	add_zeroes(storage, REGION_CONSTANT, sizeof(struct lent), sizeof(u64), 1);
	add_zeroes(storage, REGION_THREAD_LOCAL, sizeof(struct thread_record), THREAD_ALIGNMENT,
		   THREAD_COPIES);
	for (int i = 0; i < image->objects; i++)
		add_variables(&image->object[i], storage);
}

u64 state_of(const struct image *image, int object)
{
	return image->storage->region[SEGMENT_STATE + object]->start;
}

u64 lend(const struct image *image, size_t offset, const void *data, size_t size)
{
	struct region *room = image->storage->region[SEGMENT_LENT];

	write_slice((struct slice){ room, .offset = offset }, data, size);
	return room->start + offset;
}
