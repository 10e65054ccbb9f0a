// SPDX-License-Identifier: GPL-2.0
/* What the harness and the algorithms need from an engine, in the kernel's terms. */
#include <linux/delay.h>
#include <linux/export.h>
#include <linux/rcupdate.h>
#include <linux/sched.h>
#include <linux/sched/clock.h>
#include <linux/slab.h>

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

int locklab_current_cpu(void)
{
	return raw_smp_processor_id();
}

void *locklab_alloc(size_t size)
{
	/* kmalloc() promises alignment only for a power of two. */
	if (size < PAGE_SIZE)
		size = roundup_pow_of_two(max_t(size_t, size, SMP_CACHE_BYTES));
	return kvzalloc(size, GFP_KERNEL | __GFP_NOWARN);
}

void locklab_free(void *memory)
{
	kvfree(memory);
}

bool locklab_may_schedule(void)
{
	struct locklab_worker *worker;

	if (IS_ENABLED(CONFIG_PREEMPT_COUNT))
		return preemptible() && !rcu_preempt_depth();
	/* This kernel keeps no count of the spinlocks that are held, so assume the worst. */
	worker = locklab_current_worker();
	return !irqs_disabled() && !softirq_count() &&
	       (worker->away || !worker->run->algorithm->traits->module_only);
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
