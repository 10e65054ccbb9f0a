/* SPDX-License-Identifier: GPL-2.0 */
/* The cores, as coroutines. Each has its own clock, and the one that is furthest behind runs. */
#ifndef LOCKLAB_SIM_CORES_H
#define LOCKLAB_SIM_CORES_H

#include <linux/limits.h>

#include "sim/machine/machine.h"

/* The threads, their helpers, and the watcher. */
#define MAX_CORES (LOCKLAB_SIM_CORES + LOCKLAB_MAX_GROUPS + 1)
#define NEVER_NS U64_MAX
#define STACK_SIZE (256 << 10)

/* Only the compiler's own code calls such a function, so no header declares it. */
#define HOOK(type, name, ...)   \
	type name(__VA_ARGS__); \
	type name(__VA_ARGS__)

/**
 * struct core - one, with its thread
 * @now_ns: its clock; while it does not run, when it is to go on
 * @spare_ps: what it has spent beyond whole nanoseconds
 * @worker: NULL for the watcher
 * @id: its number
 * @node: its NUMA node
 * @place: in the queue of those that are to run, plus one; or 0
 * @next_in_line: the core that has asked for the same cache line after it
 * @naps_from_ns: since when it sleeps in a wait loop; or NEVER_NS
 * @reads: the sum of the shared addresses that it has read since its last pause
 * @reads_before: the same for the turn before
 * @stirred: since then, it has lost a line or changed shared memory
 * @turns: how many turns of a wait loop it has made in a row
 * @counted: how many turns the algorithm itself has counted, since it last changed anything
 * @stack: its lowest address
 * @jump: where it goes on
 */
struct core {
	u64 now_ns;
	u64 spare_ps;
	struct locklab_worker *worker;
	int id;
	int node;
	int place;
	struct core *next_in_line;
	u64 naps_from_ns;
	uintptr_t reads;
	uintptr_t reads_before;
	bool stirred;
	unsigned int turns;
	unsigned int counted;
	u8 *stack;
	void *jump[5];
};

/*
 * @current is NULL before and after the run, when accesses cost nothing. @work_left stands for
 * real time, but is the same on every machine: an access takes one, and a switch of cores more.
 */
struct sim {
	struct locklab_run *run;
	struct core *current;
	struct core core[MAX_CORES];
	int cores;
	struct core *queue[MAX_CORES];
	int queued;
	struct rnd_state random;
	s64 work_left;
	size_t worker_size;
};

extern struct sim sim;

/* cores.c: run @main on each of &sim.cores, until none is left to run */
void run_cores(void (*main)(struct core *core));
/* Let the others run, until the caller's clock is the earliest. At NEVER_NS, it must be woken. */
void sleep_until(u64 ns);
/* Let a sleeping core go on at @ns, unless it would before. */
void wake_at(struct core *core, u64 ns);

/* caches.c */
enum intent { READS_PLAINLY, READS, WRITES_PLAINLY, WRITES, UPDATES };
void sim_access(const void *address, size_t size, enum intent intent);
void list_traffic(struct simulation *result);

/* waits.c */
void sim_relax(void);
/* The caller has changed what lies at @address. */
void note_change(const void *address);
/* @core has lost a cache line. */
void stir(struct core *core);

/* A thread's stack and its counters change in every turn, and mean nothing to a wait. */
static inline bool is_own(const struct core *core, const void *address)
{
	return (uintptr_t)address - (uintptr_t)core->stack < STACK_SIZE ||
	       (uintptr_t)address - (uintptr_t)core->worker < sim.worker_size;
}

/* The earliest clock of all other cores. */
static inline u64 others_ns(void)
{
	return sim.queued ? sim.queue[0]->now_ns : NEVER_NS;
}

#endif
