// SPDX-License-Identifier: GPL-2.0
/*
 * Interrupt handlers as parties. Each thread has a CPU to itself, and a handler there. To the
 * algorithm that is one more thread, with a number of its own; per-CPU data is what the two share.
 */
#include <linux/errno.h>
#include <linux/irqflags.h>
#include <linux/kernel.h>
#include <linux/log2.h>

#include "harness/catalogue.h"
#include "harness/report.h"
#include "harness/workload.h"

/* A queue forms only if a handler comes back while another is still being served. */
#define MOST_OPERATIONS 4

#define TOO_MANY_PARTIES \
	"interrupts=%s: threads=%llu and their handlers make %u, which %s cannot serve; try %s"
#define CALLS_KERNEL "interrupts=%s: %s uses %s, which could hang a handler; try interrupts=off"
#define TOO_FEW_CPUS "threads=%llu: with interrupts=%s each needs a CPU of its own; try threads=%u"

unsigned int locklab_threads_beside_handlers(const struct locklab_algorithm *algorithm,
					     unsigned int cpus)
{
	unsigned int threads = min_t(unsigned int, cpus, LOCKLAB_MAX_THREADS / 2);

	return algorithm->traits->power_of_two ? 1U << ilog2(threads) : threads;
}

static int check_parties(const struct locklab_config *config,
			 const struct locklab_algorithm *algorithm, struct locklab_error *error)
{
	unsigned int parties = 2 * config->threads;

	if (!locklab_check_threads(algorithm, parties, error))
		return 0;
	return locklab_refuse(error, -EINVAL, TOO_MANY_PARTIES,
			      locklab_interrupts_names[config->interrupts], config->threads,
			      parties, algorithm->name, algorithm->traits->instead ?: "ticket");
}

/* Why the algorithm is not for handlers, and what is; or NULL. */
static const char *objection(const struct locklab_config *config,
			     const struct locklab_algorithm *algorithm)
{
	const struct locklab_traits *traits = algorithm->traits;

	if (!locklab_workloads[algorithm->kind]->nests || traits->helper || traits->needs_lock)
		return "is no lock that stands alone; try ticket";
	if (traits->sleeps && LOCKLAB_SLEEPS_UNDER_RT)
		return "sleeps under PREEMPT_RT, which a handler may not; try kernel_spinlock";
	if (traits->sleeps)
		return "sleeps, which a handler may not; try kernel_spinlock";
	if (traits->thread_init)
		return "has a thread_init, which a handler cannot call; try interrupts=off";
	if (traits->module_only && config->interrupts == LOCKLAB_UNMASKED)
		return "calls the kernel, where no deadlock can be ended; try interrupts=masked";
	if (traits->only_one && config->interrupts == LOCKLAB_OTHER)
		return "has one lock, in static variables; pass it to the functions";
	return NULL;
}

int locklab_check_interrupts(const struct locklab_config *config,
			     const struct locklab_algorithm *algorithm, unsigned int cpus,
			     struct locklab_error *error)
{
	const char *mode = locklab_interrupts_names[config->interrupts];
	const char *problem = objection(config, algorithm);

	if (problem)
		return locklab_refuse(error, -EINVAL, "interrupts=%s: %s %s", mode, algorithm->name,
				      problem);
	if (algorithm->callee)
		return locklab_refuse(error, -EINVAL, CALLS_KERNEL, mode, algorithm->name,
				      algorithm->callee);
	if (config->threads > cpus)
		return locklab_refuse(error, -EINVAL, TOO_FEW_CPUS, config->threads, mode, cpus);
	if (config->overtakes)
		return locklab_refuse(error, -EINVAL,
				      "overtakes=1: it counts no handler; use interrupts=off");
	return check_parties(config, algorithm, error);
}

/* lockdep remembers from run to run that a class has been taken in an interrupt. */
unsigned int locklab_class_of(const struct locklab_run *run, int lock)
{
	int first_of_handlers = run->locks - run->config.locks;

	if (!run->handlers || lock < first_of_handlers)
		return lock;
	return LOCKLAB_MAX_LOCKS + lock - first_of_handlers;
}

static void operate_masked(struct locklab_worker *worker)
{
	locklab_operate_nested(worker);
	if (irqs_disabled())
		return;
	local_irq_disable();
	locklab_run_stop(worker->run, LOCKLAB_LEFT_UNMASKED);
}

/* A thread's operation. Masking is no barrier for other CPUs, so it repairs no lock. */
void locklab_operate_beside_handlers(struct locklab_worker *worker)
{
	u64 mode = worker->run->config.interrupts;

	if (mode == LOCKLAB_MASKED) {
		local_irq_disable();
		worker->masked = true;
		operate_masked(worker);
		worker->masked = false;
		local_irq_enable();
	} else {
		WRITE_ONCE(worker->exposed, mode == LOCKLAB_UNMASKED);
		locklab_operate_nested(worker);
		WRITE_ONCE(worker->exposed, false);
	}
}

void locklab_handle_interrupt(struct locklab_worker *handler)
{
	struct locklab_run *run = handler->run;
	u32 count = 1;

	/* Pairs with the release that publishes the start time. */
	if (!smp_load_acquire(&run->started))
		return;
	if (!handler->stopwatch.period)
		locklab_stopwatch_init(handler);
	if (run->config.mode == LOCKLAB_TORTURE) {
		count += locklab_random(handler, MOST_OPERATIONS);
		locklab_torture_handler(handler);
	}
	/* Handlers are rare enough to time each operation. */
	handler->timed = true;
	handler->over_operation = READ_ONCE(handler->interrupted->exposed);
	/* This stays if it never returns. */
	handler->abandoned = true;
	while (count-- && !READ_ONCE(run->stop)) {
		operate_masked(handler);
		locklab_book_sample(handler);
	}
	handler->abandoned = false;
	/* Whoever reads this also sees the counter updates that it stands for. */
	smp_store_release(&handler->settled, locklab_updates_of(handler));
}

/* For a run that has finished. */
const char *locklab_stall_of_handlers(const struct locklab_run *run)
{
	const struct locklab_worker *handler;
	const char *reason = NULL;

	for_each_handler(handler, run) {
		if (!handler->abandoned)
			continue;
		if (handler->over_operation)
			return "deadlock: a handler waits for the thread that it has interrupted";
		reason = "deadlock or livelock: a handler waits, and holds up its CPU";
	}
	return reason;
}

void locklab_report_handlers(const struct locklab_run *run, struct locklab_output *out)
{
	struct locklab_histogram *waits = locklab_alloc(sizeof(*waits));
	u64 contended = 0, spins = 0, violations = 0;
	const struct locklab_worker *handler;

	if (!waits) {
		out->err = -ENOMEM;
		return;
	}
	for_each_handler(handler, run) {
		contended += locklab_contended_of(handler, READ_ONCE(run->finished));
		spins += READ_ONCE(handler->thread.spins);
		violations += READ_ONCE(handler->violations);
		locklab_histogram_merge(waits, &handler->wait);
	}
	locklab_out_open(out, "handlers", '{');
	locklab_out_number(out, "contended", contended);
	locklab_out_number(out, "spins", spins);
	locklab_out_number(out, "violations", violations);
	locklab_out_number(out, "wait_p50_ns", locklab_quantile(waits, 500));
	locklab_out_number(out, "wait_p99_ns", locklab_quantile(waits, 990));
	locklab_out_number(out, "wait_max_ns", waits->max);
	locklab_out_close(out, '}');
	locklab_free(waits);
}
