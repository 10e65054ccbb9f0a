/* SPDX-License-Identifier: GPL-2.0 */
/* The algorithm under check, and the memory that it may share. */
#ifndef LOCKLAB_CHECK_IMAGE_H
#define LOCKLAB_CHECK_IMAGE_H

#include "check/run/object.h"
#include "check/run/sites.h"
#include "harness/config.h"

/* The algorithm's own file, and that of the lock which it is built on. */
#define MAX_OBJECTS 2

/* What a data race is: the end of the check, a failure of safety, or worth a warning. */
enum races { RACES_END, RACES_FAIL, RACES_WARN };

/* Whether there are handlers; the lock that they take; and whether a thread has them masked. */
enum interrupts {
	NO_INTERRUPTS,
	INTERRUPTS_MASKED,
	INTERRUPTS_UNMASKED,
	INTERRUPTS_OTHER,
	INTERRUPT_MODES
};

/* @pairs numbers the accesses whose race has a text. */
struct warnings {
	struct intern pairs;
	struct words texts;
};

/* A thread of a program is the one that @creator starts after so many others. */
struct birth {
	int creator;
	int before;
};

/*
 * Running the code changes @thread, and adds to the five after it. @slicer may be NULL. The
 * code @has_events if it has a wfe, and @sends_events with an sev. With @interrupts, the first
 * @cpus of the @threads have the others as their handlers; else that is 0. The algorithm is told
 * that there are @contenders.
 */
struct image {
	const struct source_file *source;
	enum races races;
	enum locklab_model model;
	enum interrupts interrupts;
	bool fails_spuriously;
	bool has_events;
	bool sends_events;
	bool uses_errno;
	struct thread *thread;
	struct storage *storage;
	struct sites *sites;
	struct warnings *warnings;
	struct coverage *coverage;
	struct slicer *slicer;
	const struct locklab_algorithm *algorithm;
	const struct protocol *protocol;
	struct object object[MAX_OBJECTS];
	int objects;
	struct locklab_config config;
	int cpus;
	int contenders;
	int threads;
	int all_threads;
	int claimed_overtakes;
	struct birth birth[MAX_PROGRAM_THREADS];
};

/* Both fail with STATUS_USAGE for what cannot be checked. Threads of 0 ask for the default. */
void image_load(struct image *image, const struct source_file *source,
		const struct locklab_config *config);
/* Fresh memory for so many threads; prepare_image() goes on to run init(). */
void image_lay_out(struct image *image, unsigned int threads);

/* The address of the state of that object. A handler's second lock has that of object 1. */
u64 state_of(const struct image *image, int object);
/* Put a copy of something of ours where the code can read it, and give its address. */
u64 lend(const struct image *image, size_t offset, const void *data, size_t size);

/* The room for that. */
struct lent {
	struct locklab_setup setup;
	struct locklab_message message;
	u64 vector[LOCKLAB_MAX_NODES];
};

#endif
