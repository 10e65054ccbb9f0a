// SPDX-License-Identifier: GPL-2.0
/* What the harness needs from an engine, in the C library's terms. */
#include <sched.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/mempolicy.h>
#include <linux/string.h>
#include <linux/time64.h>

#include "base/cpus.h"
#include "base/process.h"
#include "harness/platform.h"

/* Intel's CPUs fetch cache lines in pairs. */
#define ALIGNMENT (2 * SMP_CACHE_BYTES)
#define MAX_NODES 1024

u64 locklab_now_ns(void)
{
	return monotonic_ns();
}

u64 locklab_stopwatch_ns(void)
{
	return monotonic_ns();
}

void locklab_pause_ns(u64 ns)
{
	u64 begin_ns = monotonic_ns();

	while (monotonic_ns() - begin_ns < ns)
		;
}

void locklab_waste(u32 turns)
{
	while (turns--)
		barrier();
}

bool locklab_turned(void)
{
	return false;
}

int locklab_current_cpu(void)
{
	return sched_getcpu();
}

/* A kernel without NUMA refuses this, and needs none of it. */
static void prefer_node(void *pages, size_t size, int node)
{
	unsigned long nodes[BITS_TO_LONGS(MAX_NODES)] = {};

	nodes[BIT_WORD(node)] = BIT_MASK(node);
	syscall(SYS_mbind, pages, size, MPOL_PREFERRED, nodes, MAX_NODES + 1, MPOL_MF_MOVE);
}

void *locklab_alloc_on(size_t size, int node)
{
	bool placed = node >= 0 && node < MAX_NODES;
	size_t unit = placed ? getpagesize() : ALIGNMENT, whole = round_up(size ?: 1, unit);
	void *memory = aligned_alloc(unit, whole);

	if (memory && placed)
		prefer_node(memory, whole, node);
	return memory ? memset(memory, 0, whole) : NULL;
}

void locklab_free(void *memory)
{
	free(memory);
}

bool locklab_may_schedule(void)
{
	return true;
}

/* User space is always preemptible. */
void locklab_breathe(void)
{
}

void locklab_yield(void)
{
	sched_yield();
}

void locklab_sleep_us(unsigned int us)
{
	usleep(us);
}

/* In the CPU's line of /proc/stat, the fourth and fifth numbers are idle, and the eighth stolen. */
static void read_cpu_times(struct locklab_usage *usage)
{
	char *stat = read_file("/proc/stat", NULL), name[24], *at;
	u64 ticks[8] = {};

	snprintf(name, sizeof(name), "\ncpu%d ", sched_getcpu());
	at = stat ? strstr(stat, name) : NULL;
	if (at)
		at += strlen(name);
	for (size_t i = 0; at && i < ARRAY_SIZE(ticks); i++)
		ticks[i] = strtoull(at, &at, 10);
	free(stat);
	usage->grain_ns = NSEC_PER_SEC / sysconf(_SC_CLK_TCK);
	usage->idle_ns = (ticks[3] + ticks[4]) * usage->grain_ns;
	usage->stolen_ns = ticks[7] * usage->grain_ns;
}

void locklab_read_usage(struct locklab_usage *usage)
{
	struct rusage used;

	usage->ran_ns = cpu_time_ns(pthread_self());
	read_cpu_times(usage);
	usage->queued_ns = thread_times(getpid(), gettid()).queued_ns;
	getrusage(RUSAGE_THREAD, &used);
	usage->sleeps = used.ru_nvcsw;
	usage->reading_ns = cpu_time_ns(pthread_self()) - usage->ran_ns;
}
