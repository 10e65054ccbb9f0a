/* SPDX-License-Identifier: GPL-2.0 */
/* The order in which threads get the CPUs of a run. */
#ifndef LOCKLAB_PLACEMENT_H
#define LOCKLAB_PLACEMENT_H

#include "harness/config.h"

/**
 * struct locklab_cpu - a CPU, and where it lies
 * @id: its number
 * @core: the lowest number among it and its SMT siblings
 * @node: its NUMA node
 * @rank: for locklab_order_cpus()
 */
struct locklab_cpu {
	int id;
	int core;
	int node;
	int rank[4];
};

void locklab_order_cpus(struct locklab_cpu *cpus, unsigned int count,
			enum locklab_placement placement);

#endif
