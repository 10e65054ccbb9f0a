/* SPDX-License-Identifier: GPL-2.0 */
/* Searches side by side. Each has a process of its own, so no result depends on the others. */
#ifndef LOCKLAB_CHECK_PARALLEL_H
#define LOCKLAB_CHECK_PARALLEL_H

#include <jansson.h>

/* @work is called in a child for each index below @count, and @take in the caller after it. */
struct tasks {
	int count;
	json_t *(*work)(void *context, int index);
	void (*take)(void *context, int index, const json_t *result);
	void *context;
};

void in_parallel(const struct tasks *tasks, int workers);

#endif
