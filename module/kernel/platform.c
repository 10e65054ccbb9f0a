// SPDX-License-Identifier: GPL-2.0
/* What the harness and the algorithms need from an engine, in the kernel's terms. */
#include <linux/delay.h>
#include <linux/export.h>
#include <linux/kernel_stat.h>
#include <linux/rcupdate.h>
#include <linux/sched.h>
#include <linux/sched/clock.h>
#include <linux/slab.h>
#include <linux/tick.h>

#include "harness/platform.h"
#include "kernel/crew.h"

/* Stands in for the task that runs an algorithm's init function. It never polls. */
static struct locklab_worker bystander = { .thread = { .poll_mask = U64_MAX,
						       .countdown = LONG_MAX } };

struct locklab_thread *locklab_self(void)
{
	return &(locklab_current_worker() ?: &bystander)->thread;
}
EXPORT_SYMBOL_GPL(locklab_self);

struct locklab_thread *locklab_probed(void)
{
	struct locklab_thread *self = locklab_self();

	return self->observed ? self : NULL;
}
EXPORT_SYMBOL_GPL(locklab_probed);

/* ktime_get() can take microseconds. The price: two CPUs may differ by up to a tick. */
u64 locklab_now_ns(void)
{
	return local_clock();
}

u64 locklab_stopwatch_ns(void)
{
	return locklab_now_ns();
}

/* Without a stable counter, that clock needs the tick. ndelay() does not, but is coarser. */
void locklab_pause_ns(u64 ns)
{
	u64 begin_ns;

	if (irqs_disabled()) {
		ndelay(ns);
		return;
	}
	begin_ns = local_clock();
	while (local_clock() - begin_ns < ns)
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
	return raw_smp_processor_id();
}

void *locklab_alloc_on(size_t size, int node)
{
	/* kmalloc() promises alignment only for a power of two. */
	if (size < PAGE_SIZE)
		size = roundup_pow_of_two(max_t(size_t, size, SMP_CACHE_BYTES));
	BUILD_BUG_ON(LOCKLAB_ANY_NODE != NUMA_NO_NODE);
	return kvzalloc_node(size, GFP_KERNEL | __GFP_NOWARN, node);
}

void locklab_free(void *memory)
{
	kvfree(memory);
}

bool locklab_may_schedule(void)
{
	if (IS_ENABLED(CONFIG_PREEMPT_COUNT))
		return preemptible() && !rcu_preempt_depth();
	/* This kernel keeps no count of the spinlocks that are held; see &locklab_plan.opaque. */
	return !irqs_disabled() && !irq_count();
}

/* A thread with a CPU of its own never sleeps, and would hold up tracing for the whole run. */
void locklab_breathe(void)
{
	cond_resched_tasks_rcu_qs();
}

/* A busy-wait lock says nothing of whom it waits for, so there is no event to sleep on. */
void locklab_yield(void)
{
	yield();
}

void locklab_sleep_us(unsigned int us)
{
	usleep_range(us, us + us / 4);
}

static u64 idle_ns(const struct kernel_cpustat *stat)
{
	u64 us = get_cpu_idle_time_us(raw_smp_processor_id(), NULL);

	return us == U64_MAX ? stat->cpustat[CPUTIME_IDLE] : us * NSEC_PER_USEC;
}

static u64 queued_ns(const struct kernel_cpustat *stat)
{
#ifdef CONFIG_SCHED_INFO
	return current->sched_info.run_delay;
#else
	/* All of the CPU's time that was neither idle nor this thread's. */
	return local_clock() - idle_ns(stat) - current->se.sum_exec_runtime;
#endif
}

void locklab_read_usage(struct locklab_usage *usage)
{
	struct kernel_cpustat stat;

	/* The scheduler brings a task's time up to date only when it runs, or at a tick. */
	schedule();
	kcpustat_cpu_fetch(&stat, raw_smp_processor_id());
	*usage = (struct locklab_usage){
		.ran_ns = current->se.sum_exec_runtime,
		.queued_ns = queued_ns(&stat),
		.idle_ns = idle_ns(&stat),
		.stolen_ns = stat.cpustat[CPUTIME_STEAL],
		.grain_ns = TICK_NSEC,
		.sleeps = current->nvcsw,
	};
}
