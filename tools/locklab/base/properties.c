// SPDX-License-Identifier: GPL-2.0
/* The properties that the checker decides, and the words for them. */
#include <string.h>

#include "base/properties.h"
#include "harness/catalogue.h"
#include "harness/workload.h"

const struct property_words properties[PROPERTIES] = {
	[SAFETY] = { "safety", "safety", "safety", LOCKLAB_SAFE },
	[PROGRESS] = { "progress", "progress", "progress", LOCKLAB_PROGRESS },
	[STARVATION_FREE] = { "starvation_free", "starvation-free", "freedom from starvation",
			      LOCKLAB_STARVATION_FREE },
	[FCFS] = { "fcfs", "FCFS", "first come, first served", LOCKLAB_FCFS },
	[OVERTAKES] = { "max_overtakes", "max overtakes" },
	[SHARING] = { "sharing", "members share" },
	[WRITERS_STARVATION_FREE] = { "writers_starvation_free", "  for writers",
				      "no writer starves",
				      LOCKLAB_WRITERS_STARVATION_FREE | LOCKLAB_STARVATION_FREE },
	[READERS_STARVATION_FREE] = { "readers_starvation_free", "  for readers",
				      "no reader starves",
				      LOCKLAB_READERS_STARVATION_FREE | LOCKLAB_STARVATION_FREE },
};

bool is_claimable(enum property property, enum locklab_kind kind)
{
	return property < COMMON_PROPERTIES ||
	       (properties[property].claims && locklab_workloads[kind]->has_readers);
}

/* A kind from a later locklab counts as a lock. */
static const struct locklab_workload *workload_of(const char *name)
{
	for (int kind = 0; kind < LOCKLAB_KINDS; kind++)
		if (!strcmp(name, locklab_kind_names[kind]))
			return locklab_workloads[kind];
	return &locklab_lock_workload;
}

bool kind_queues(const char *name)
{
	return strcmp(name, PROGRAM_KIND) && !workload_of(name)->unordered;
}

bool kind_has_readers(const char *name)
{
	return workload_of(name)->has_readers;
}
