// SPDX-License-Identifier: GPL-2.0
/* A time, checked against the C library's reading of its number. */
#include <math.h>

#include <linux/time64.h>

#include "fuzz/fuzz.h"
#include "harness/config.h"

static long double unit_of(const char *word, u64 unit_ns)
{
	static const struct {
		const char *word;
		double ns;
	} units[] = { { "ns", 1 },   { "us", 1e3 },   { "ms", 1e6 },  { "s", 1e9 },
		      { "m", 60e9 }, { "min", 60e9 }, { "h", 3600e9 } };

	for (size_t i = 0; i < ARRAY_SIZE(units); i++)
		if (locklab_same_name(word, units[i].word))
			return units[i].ns;
	assert(locklab_same_name(word, ""));
	return unit_ns;
}

static void read_in(const char *text, u64 unit_ns)
{
	long double expected;
	char *unit;
	u64 value;

	if (locklab_parse_time(text, unit_ns, &value))
		return;
	expected = strtold(text, &unit);
	expected *= unit_of(unit, unit_ns) / unit_ns;
	assert(fabsl(value - expected) <= expected / 1e15);
}

void fuzz(char *text, size_t size)
{
	read_in(text, 1);
	read_in(text, NSEC_PER_MSEC);
}
