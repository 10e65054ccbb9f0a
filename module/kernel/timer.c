// SPDX-License-Identifier: GPL-2.0
/* The timer that runs a handler, in hard interrupt context on its CPU, under PREEMPT_RT too. */
#include <linux/hrtimer.h>
#include <linux/percpu.h>
#include <linux/rcupdate.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/version.h>

#include "kernel/escape.h"
#include "kernel/timer.h"

/* Elsewhere any timer expires in an interrupt, and lockdep allows no spinlock_t in a hard one. */
#define MODE \
	(IS_ENABLED(CONFIG_PREEMPT_RT) ? HRTIMER_MODE_ABS_PINNED_HARD : HRTIMER_MODE_ABS_PINNED)
#define LONGEST_REST_NS (10 * NSEC_PER_MSEC)

struct locklab_timer {
	struct hrtimer hrtimer;
	u64 period_ns;
	struct locklab_worker *handler;
	void *stack;
};

static DEFINE_PER_CPU(struct locklab_timer *, serving);

struct locklab_worker *locklab_current_handler(void)
{
	struct locklab_timer *timer = this_cpu_read(serving);

	return timer ? timer->handler : NULL;
}

void locklab_abandon_handler(void)
{
	local_irq_disable();
	locklab_escape(this_cpu_read(serving)->stack);
}

static void serve(struct locklab_timer *timer)
{
	int count = preempt_count(), depth = rcu_preempt_depth();

	this_cpu_write(serving, timer);
	locklab_call_on(timer->stack, timer->handler);
	this_cpu_write(serving, NULL);

	/* Undo what an algorithm that is cut off in mid-operation may have done. */
	if (preempt_count() == count && rcu_preempt_depth() == depth)
		return;
	locklab_run_stop(timer->handler->run, LOCKLAB_LEFT_BLOCKED);
	while (rcu_preempt_depth() > depth) {
		__acquire(RCU);
		rcu_read_unlock();
	}
	preempt_count_set(count);
}

static enum hrtimer_restart expire(struct hrtimer *hrtimer)
{
	struct locklab_timer *timer = container_of(hrtimer, struct locklab_timer, hrtimer);
	struct locklab_run *run = timer->handler->run;
	ktime_t now, rest;

	/* The timers of a CPU that goes offline move to another. */
	if (smp_processor_id() != timer->handler->cpu && !READ_ONCE(run->evacuated))
		locklab_run_stop(run, LOCKLAB_CPU_LOST);
	if (locklab_stopped(run))
		return HRTIMER_NORESTART;
	serve(timer);

	/* Whatever the rate, leave the thread as much time as this interrupt has taken. */
	now = ktime_get();
	rest = clamp_t(s64, ktime_sub(now, hrtimer_get_expires(hrtimer)), 0, LONGEST_REST_NS);
	hrtimer_forward(hrtimer, ktime_add(now, rest), timer->period_ns);
	return HRTIMER_RESTART;
}

struct locklab_timer *locklab_timer_create(struct locklab_worker *handler)
{
	int node = cpu_to_node(handler->cpu);
	struct locklab_timer *timer = kzalloc_node(sizeof(*timer), GFP_KERNEL, node);

	if (!timer)
		return NULL;
	timer->stack = locklab_stack_create(node);
	if (!timer->stack) {
		kfree(timer);
		return NULL;
	}
	timer->handler = handler;
	timer->period_ns = NSEC_PER_SEC / handler->run->config.interrupt_hz;
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 13, 0)
	hrtimer_setup(&timer->hrtimer, expire, CLOCK_MONOTONIC, MODE);
#else
	hrtimer_init(&timer->hrtimer, CLOCK_MONOTONIC, MODE);
	timer->hrtimer.function = expire;
#endif
	return timer;
}

void locklab_timer_destroy(struct locklab_timer *timer)
{
	if (!timer)
		return;
	kvfree(timer->stack);
	kfree(timer);
}

/* At multiples of the period, so that the handlers of all CPUs come together. */
void locklab_timer_start(struct locklab_timer *timer)
{
	hrtimer_start(&timer->hrtimer, roundup(ktime_get_ns(), timer->period_ns), MODE);
}

void locklab_timer_stop(struct locklab_timer *timer)
{
	hrtimer_cancel(&timer->hrtimer);
}
