// SPDX-License-Identifier: GPL-2.0
/*
 * Algorithms of every kind that misbehave on request. All claim to be sound,
 * so a finding against one cannot have come from its descriptor.
 */
#include <linux/delay.h>
#include <linux/module.h>

#include "lab.h"
#include "specimens.h"

enum quirk specimen_quirk;
int specimen_jam_line;
atomic_t specimen_visits, specimen_revisits;

/* A file that is included registers nothing by itself. */
#include "specimens/lock.c"
#include "specimens/other_kinds.c"
#include "specimens/readers_and_tries.c"

static const struct locklab_algorithm *const specimens[] = {
	&specimen_lock_algorithm,     &specimen_slandered_algorithm, &specimen_barrier_algorithm,
	&specimen_once_algorithm,     &specimen_splitter_algorithm,  &specimen_await_algorithm,
	&specimen_group_algorithm,    &specimen_message_algorithm,   &specimen_rwlock_algorithm,
	&specimen_seqlock_algorithm,  &specimen_trylock_algorithm,   &specimen_rwtry_algorithm,
	&specimen_enrolled_algorithm, &specimen_masking_algorithm,
};

int lab_add_specimens(struct kunit_suite *suite)
{
	int err = 0;

	for (int i = 0; !err && i < ARRAY_SIZE(specimens); i++)
		err = locklab_register(specimens[i], THIS_MODULE);
	if (err)
		lab_remove_specimens(suite);
	return err;
}

void lab_remove_specimens(struct kunit_suite *suite)
{
	for (int i = 0; i < ARRAY_SIZE(specimens); i++)
		locklab_unregister(specimens[i]);
}
