// SPDX-License-Identifier: GPL-2.0
/* A list of CPUs, on a machine with gaps in its numbering. */
#include "base/cpus.h"
#include "fuzz/fuzz.h"

void fuzz(char *text, size_t size)
{
	struct locklab_error error = {};
	cpu_set_t machine, chosen, both;

	CPU_ZERO(&machine);
	for (int cpu = 0; cpu < CPU_SETSIZE; cpu++)
		if (cpu % 100 != 7)
			CPU_SET(cpu, &machine);
	chosen = machine;
	if (select_cpus(&chosen, text, &error)) {
		assert(*error.text && CPU_EQUAL(&chosen, &machine));
		return;
	}
	CPU_AND(&both, &chosen, &machine);
	assert(CPU_COUNT(&chosen) && CPU_EQUAL(&both, &chosen));
}
