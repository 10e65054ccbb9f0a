/* SPDX-License-Identifier: GPL-2.0 */
/* The time and the memory that a check may take, all its parts together. */
#ifndef LOCKLAB_CHECK_ALLOWANCE_H
#define LOCKLAB_CHECK_ALLOWANCE_H

#include "base/base.h"
#include "check/code/stop.h"

struct allowance {
	u64 begin_ns;
	u64 deadline_ns;
	size_t memory;
};

/* What the process has in memory. */
size_t resident_bytes(void);
/* The limit that would be passed with so much more time and memory, if any. */
enum stop limit_in_sight(const struct allowance *allowance, u64 more_ns, size_t more_bytes);
/* The same for the time alone, which Ctrl-C ends too. */
enum stop lack_of_time(const struct allowance *allowance, u64 more_ns);
/* On a terminal, once the check has taken a second. It adds how much time is left. */
__printf(2, 3) void tell_progress(const struct allowance *allowance, const char *format, ...);

#endif
