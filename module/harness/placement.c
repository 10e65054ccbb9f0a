// SPDX-License-Identifier: GPL-2.0
/* The order in which threads get the CPUs of a run. */
#include <linux/kernel.h>
#include <linux/sort.h>

#include "harness/placement.h"

static int by_rank(const void *first, const void *second)
{
	const struct locklab_cpu *a = first, *b = second;

	for (size_t i = 0; i < ARRAY_SIZE(a->rank); i++)
		if (a->rank[i] != b->rank[i])
			return a->rank[i] - b->rank[i];
	return 0;
}

static void set_rank(struct locklab_cpu *cpu, int first, int second)
{
	cpu->rank[0] = first;
	cpu->rank[1] = second;
	cpu->rank[2] = cpu->core;
	cpu->rank[3] = cpu->id;
}

/* Only the CPUs of the run count: one whose sibling is left out has its core to itself. */
void locklab_order_cpus(struct locklab_cpu *cpus, unsigned int count,
			enum locklab_placement placement)
{
	int sibling = 0, turn = 0;

	for (unsigned int i = 0; i < count; i++)
		set_rank(&cpus[i], 0, cpus[i].node);
	sort(cpus, count, sizeof(*cpus), by_rank, NULL);
	if (placement == LOCKLAB_BY_SIBLINGS)
		return;

	for (unsigned int i = 0; i < count; i++) {
		sibling = i && cpus[i].core == cpus[i - 1].core ? sibling + 1 : 0;
		set_rank(&cpus[i], sibling, cpus[i].node);
	}
	sort(cpus, count, sizeof(*cpus), by_rank, NULL);
	if (placement == LOCKLAB_BY_CORES)
		return;

	for (unsigned int i = 0; i < count; i++) {
		bool same_row = i && cpus[i].node == cpus[i - 1].node && cpus[i].rank[0] == sibling;

		turn = same_row ? turn + 1 : 0;
		sibling = cpus[i].rank[0];
		set_rank(&cpus[i], sibling * count + turn, cpus[i].node);
	}
	sort(cpus, count, sizeof(*cpus), by_rank, NULL);
}
