// SPDX-License-Identifier: GPL-2.0
/* What a thread can ask of its place, and what code from elsewhere calls; init functions too. */
#include <linux/export.h>
#include <linux/irqflags.h>

#include "harness/workload.h"

/* One whim in so many is yes. */
#define WHIM_ODDS 8

static struct locklab_worker *worker_in_run(void)
{
	struct locklab_worker *worker = locklab_self() ? locklab_this_worker() : NULL;

	return worker && worker->run ? worker : NULL;
}

void locklab_foreign_turn(const struct locklab_site *site)
{
	struct locklab_thread *self = locklab_self();

	if (self && unlikely(--self->countdown <= 0))
		locklab_probe(site, LOCKLAB_READ, NULL);
}
EXPORT_SYMBOL_GPL(locklab_foreign_turn);

void locklab_foreign_wait(const struct locklab_site *site)
{
	if (!locklab_self())
		return;
	locklab_long_spin(locklab_self(), site, 0);
	locklab_turned();
}
EXPORT_SYMBOL_GPL(locklab_foreign_wait);

void locklab_foreign_pause(const struct locklab_site *site)
{
	if (locklab_self())
		locklab_spin(locklab_self(), site);
}
EXPORT_SYMBOL_GPL(locklab_foreign_pause);

int locklab_foreign_yield(const struct locklab_site *site)
{
	struct locklab_worker *worker = worker_in_run();

	locklab_foreign_wait(site);
	if (worker && locklab_may_leave(worker)) {
		locklab_follow_wait(worker, U32_MAX);
		locklab_yield();
	}
	return 0;
}
EXPORT_SYMBOL_GPL(locklab_foreign_yield);

int locklab_thread_number(void)
{
	struct locklab_worker *worker = worker_in_run();

	return worker ? (worker->interrupted ?: worker)->id : 0;
}
EXPORT_SYMBOL_GPL(locklab_thread_number);

int locklab_thread_count(void)
{
	struct locklab_worker *worker = worker_in_run();

	return worker ? worker->run->threads : LOCKLAB_MAX_THREADS;
}
EXPORT_SYMBOL_GPL(locklab_thread_count);

bool locklab_mask_interrupts(void)
{
	struct locklab_worker *worker = worker_in_run();

	if (!worker)
		return false;
	if (worker->masked)
		return true;
	/* Only then has each thread a CPU to itself, and need not yield it in a wait. */
	if (worker->run->handlers)
		local_irq_disable();
	worker->masked = true;
	WRITE_ONCE(worker->masks_itself, true);
	return false;
}
EXPORT_SYMBOL_GPL(locklab_mask_interrupts);

void locklab_unmask_interrupts(void)
{
	struct locklab_worker *worker = worker_in_run();

	if (!worker || !worker->masked)
		return;
	if (worker->interrupted || worker->run->config.interrupts == LOCKLAB_MASKED) {
		locklab_run_stop(worker->run, LOCKLAB_LEFT_UNMASKED);
		return;
	}
	worker->masked = false;
	if (worker->run->handlers)
		local_irq_enable();
}
EXPORT_SYMBOL_GPL(locklab_unmask_interrupts);

bool locklab_interrupts_masked(void)
{
	struct locklab_worker *worker = worker_in_run();

	return worker && worker->masked;
}
EXPORT_SYMBOL_GPL(locklab_interrupts_masked);

bool locklab_in_handler(void)
{
	struct locklab_worker *worker = worker_in_run();

	return worker && worker->interrupted;
}
EXPORT_SYMBOL_GPL(locklab_in_handler);

int locklab_node(void)
{
	struct locklab_worker *worker = worker_in_run();

	return worker ? (unsigned int)worker->node % LOCKLAB_NUMA_NODES : 0;
}
EXPORT_SYMBOL_GPL(locklab_node);

/* A benchmark measures the usual case. */
bool locklab_whim(const struct locklab_site *site)
{
	struct locklab_worker *worker = worker_in_run();

	return worker && worker->run->config.mode == LOCKLAB_TORTURE &&
	       !locklab_random(worker, WHIM_ODDS);
}
EXPORT_SYMBOL_GPL(locklab_whim);
