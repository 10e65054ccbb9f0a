/* SPDX-License-Identifier: GPL-2.0 */
/* The time and the memory that a check may take, all its parts together. */
#ifndef LOCKLAB_CHECK_ALLOWANCE_H
#define LOCKLAB_CHECK_ALLOWANCE_H

#include <string.h>

#include "base/base.h"

#define TIME_LIMIT "the time limit"
#define MEMORY_LIMIT "the memory limit"

struct allowance {
	u64 deadline_ns;
	size_t memory;
};

/* What the process has in memory. */
size_t resident_bytes(void);
/* The limit that would be passed with so much more time and memory, or NULL. */
const char *limit_in_sight(const struct allowance *allowance, u64 more_ns, size_t more_bytes);

/* Whether it depends on the machine that @limit was met. */
static inline bool is_allowance(const char *limit)
{
	return limit && (!strcmp(limit, TIME_LIMIT) || !strcmp(limit, MEMORY_LIMIT));
}

#endif
