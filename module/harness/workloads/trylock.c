// SPDX-License-Identifier: GPL-2.0
/* Try locks: get in by a lock or by tries, pass through the critical section, release it. */
#include <linux/kernel.h>

#include "harness/workload.h"

static void prepare(struct locklab_run *run)
{
	run->has_tries = true;
}

static void operate(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;

	locklab_wait_begin(worker, false);
	locklab_lock_or_try(worker, run->ops->lock, run->ops->trylock);
	locklab_wait_end(worker);
	locklab_critical_section(worker);
	locklab_hold_end(worker);
	run->ops->unlock(worker->state, worker->id, run->parties);
}

static bool has_operations(const struct locklab_ops *ops)
{
	return ops->lock && ops->unlock && ops->trylock;
}

const struct locklab_workload locklab_trylock_workload = {
	.has_operations = has_operations,
	.own_size = sizeof(struct locklab_tries),
	.prepare = prepare,
	.operate = operate,
	.report = locklab_report_tries,
	.doubt = locklab_doubt_of_tries,
	.stall_reason = locklab_stall_of_tries,
	.watch = locklab_watch_tries,
	.nests = true,
	.counts = true,
	.optional = true,
};
