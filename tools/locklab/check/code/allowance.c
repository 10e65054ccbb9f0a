// SPDX-License-Identifier: GPL-2.0
/* The time and the memory that a check may take. Both are measured, so nothing escapes them. */
#include <malloc.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#include <linux/time64.h>

#include "base/interrupt.h"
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

enum stop lack_of_time(const struct allowance *allowance, u64 more_ns)
{
	if (interrupted())
		return STOP_INTERRUPT;
	return monotonic_ns() + more_ns > allowance->deadline_ns ? STOP_TIME : STOP_NONE;
}

enum stop limit_in_sight(const struct allowance *allowance, u64 more_ns, size_t more_bytes)
{
	enum stop stop = lack_of_time(allowance, more_ns);

	if (stop || resident_bytes() + more_bytes <= allowance->memory)
		return stop;
	/* What earlier searches have freed may still count. */
	malloc_trim(0);
	return resident_bytes() + more_bytes > allowance->memory ? STOP_MEMORY : STOP_NONE;
}

void tell_progress(const struct allowance *allowance, const char *format, ...)
{
	static u64 next_ns;
	u64 now_ns = monotonic_ns();
	char text[200];
	va_list args;

	if (now_ns < allowance->begin_ns + NSEC_PER_SEC || now_ns < next_ns ||
	    now_ns > allowance->deadline_ns)
		return;
	next_ns = now_ns + NSEC_PER_SEC / 4;
	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	progress("%s, %llu s left", text, (allowance->deadline_ns - now_ns) / NSEC_PER_SEC);
}
