/* SPDX-License-Identifier: GPL-2.0 */
/* What one uncontended entry and exit costs in marked accesses and barriers. */
#ifndef LOCKLAB_CHECK_COSTS_H
#define LOCKLAB_CHECK_COSTS_H

#include <jansson.h>

#include "harness/config.h"
#include "source/source.h"

/*
 * {threads, thread: {reads, writes, rmws, fences}, helper: {...}}, for thread 0
 * and the first helper; NULL if the thread cannot get through on its own, the
 * threads are too many for a thread_init, or the algorithm exchanges messages.
 * A process can call it once.
 */
json_t *count_costs(const struct source_file *source, const struct locklab_config *config);

#endif
