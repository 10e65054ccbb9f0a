// SPDX-License-Identifier: GPL-2.0
/*
 * Several locks of one algorithm. An operation draws some, takes them in the order of their
 * numbers, and releases them in reverse. On the last it does what its kind does with a single lock.
 */
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/log2.h>

#include "harness/catalogue.h"
#include "harness/workload.h"

#define ONLY_ONE "locks=%llu: %s has one lock, in static variables; pass it to the functions"

int locklab_check_locks(const struct locklab_config *config,
			const struct locklab_algorithm *algorithm, struct locklab_error *error)
{
	const struct locklab_traits *traits = algorithm->traits;

	if (config->nested > config->locks)
		return locklab_refuse(error, -EINVAL,
				      "nested=%llu: that is more than locks=%llu; try locks=%llu",
				      config->nested, config->locks, config->nested);
	if (config->locks == 1)
		return 0;
	if (!locklab_workloads[algorithm->kind]->nests || traits->helper || traits->needs_lock)
		return locklab_refuse(error, -EINVAL,
				      "locks=%llu: %s is no lock that stands alone; try ticket",
				      config->locks, algorithm->name);
	if (traits->only_one)
		return locklab_refuse(error, -EINVAL, ONLY_ONE, config->locks, algorithm->name);
	if (config->overtakes)
		return locklab_refuse(error, -EINVAL,
				      "overtakes=1: it is for a single lock; use locks=1");
	return 0;
}

/* A bit for each lock of the next operation. Every such set is as likely as any other. */
static unsigned int draw_locks(struct locklab_worker *worker)
{
	const struct locklab_config *config = &worker->run->config;
	unsigned int drawn = 0, wanted = config->nested;

	for (unsigned int lock = 0; wanted; lock++) {
		if (locklab_random(worker, config->locks - lock) < wanted) {
			drawn |= 1U << lock;
			wanted--;
		}
	}
	/* Locks that only the handlers take come after those of the threads. */
	return worker->interrupted ? drawn << (worker->run->locks - config->locks) : drawn;
}

void locklab_operate_nested(struct locklab_worker *worker)
{
	struct locklab_visit visit[LOCKLAB_MAX_LOCKS], *next = visit;
	struct locklab_run *run = worker->run;
	unsigned int drawn = draw_locks(worker);
	int last = ilog2(drawn);
	unsigned int outer = drawn & ~(1U << last);

	worker->state = locklab_state_of(run, last);
	worker->section = &run->section[last];
	if (outer)
		locklab_wait_begin(worker, false);
	worker->outer = outer;
	for (int lock = 0; lock < last; lock++) {
		if (!(outer & 1U << lock))
			continue;
		run->ops->lock(locklab_state_of(run, lock), worker->id, run->parties);
		*next++ = locklab_enter(worker, &run->section[lock]);
	}
	run->workload->operate(worker);
	for (int lock = last - 1; lock >= 0; lock--) {
		if (!(outer & 1U << lock))
			continue;
		locklab_leave(worker, &run->section[lock], *--next);
		run->ops->unlock(locklab_state_of(run, lock), worker->id, run->parties);
	}
	worker->outer = 0;
}
