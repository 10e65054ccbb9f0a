/* SPDX-License-Identifier: GPL-2.0 */
/* Searches side by side. Each has a process of its own, so no result depends on the others. */
#ifndef LOCKLAB_CHECK_PARALLEL_H
#define LOCKLAB_CHECK_PARALLEL_H

#include <jansson.h>

typedef json_t *work_fn(void *context, int index);
typedef void take_fn(void *context, int index, const json_t *result);

/* Call @work in a child for each index below @count, and @take in the caller with what it gives. */
void in_parallel(int count, int workers, work_fn *work, take_fn *take, void *context);

#endif
