// SPDX-License-Identifier: GPL-2.0
/* The time and the memory that a check may take. Both are measured, so nothing escapes them. */
#include <malloc.h>
#include <stdio.h>
#include <unistd.h>

#include "check/code/allowance.h"

size_t resident_bytes(void)
{
	FILE *file = fopen("/proc/self/statm", "re");
	size_t pages = 0;

	if (!file || fscanf(file, "%*u %zu", &pages) != 1)
		fail(STATUS_CANNOT, "cannot read /proc/self/statm: %m");
	fclose(file);
	return pages * getpagesize();
}

enum stop limit_in_sight(const struct allowance *allowance, u64 more_ns, size_t more_bytes)
{
	if (monotonic_ns() + more_ns > allowance->deadline_ns)
		return STOP_TIME;
	if (resident_bytes() + more_bytes <= allowance->memory)
		return STOP_NONE;
	/* What earlier searches have freed may still count. */
	malloc_trim(0);
	return resident_bytes() + more_bytes > allowance->memory ? STOP_MEMORY : STOP_NONE;
}
