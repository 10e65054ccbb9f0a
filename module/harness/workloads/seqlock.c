// SPDX-License-Identifier: GPL-2.0
/*
 * Sequence locks. A writer gives several words the same new value, with the critical section of
 * any lock between the first and the last. A copy that is accepted must have them all equal.
 */
#include <linux/export.h>
#include <linux/kernel.h>

#include "harness/workload.h"

/* A reader that always lingered would never get past a busy writer. */
#define LINGERING_ATTEMPTS 2

void locklab_torn_copy(void)
{
	locklab_fault(locklab_this_worker(), LOCKLAB_TORN_COPY, -1);
}
EXPORT_SYMBOL_GPL(locklab_torn_copy);

static void write_data(struct locklab_worker *worker)
{
	u64 *data = worker->section->data, value = READ_ONCE(data[0]) + 1;

	WRITE_ONCE(data[1], value);
	locklab_critical_section(worker);
	for (int i = 2; i < LOCKLAB_DATA_WORDS; i++)
		WRITE_ONCE(data[i], value);
}

static void read_data(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;
	unsigned int start, attempts = 0;
	bool torn;
	u64 first;

	locklab_wait_begin(worker, true);
	for (;;) {
		start = run->ops->read_begin(worker->state, worker->id, run->parties);
		first = READ_ONCE(worker->section->data[0]);
		if (attempts++ < LINGERING_ATTEMPTS || run->config.hold_ns)
			locklab_dwell(worker);
		torn = __locklab_copy_data(worker->section->data) ||
		       first != READ_ONCE(worker->section->data[0]);
		if (!run->ops->read_retry(worker->state, worker->id, run->parties, start))
			break;
		locklab_add(&worker->thread.retries, 1);
		locklab_spin(&worker->thread, NULL);
	}
	locklab_wait_end(worker);
	if (torn)
		locklab_torn_copy();
}

static void operate(struct locklab_worker *worker)
{
	locklab_read_or_write(worker, read_data, write_data);
}

static void report(const struct locklab_run *run, struct locklab_output *out)
{
	const struct locklab_worker *worker;
	u64 retries = 0;

	for_each_contender(worker, run)
		retries += READ_ONCE(worker->thread.retries);
	locklab_report_sides(run, out);
	locklab_out_number(out, "retries", retries);
	locklab_out_ratio(out, "retries_per_read", retries, locklab_reads(run));
}

static bool has_operations(const struct locklab_ops *ops)
{
	return ops->read_begin && ops->read_retry && ops->lock && ops->unlock && ops->burst;
}

const struct locklab_workload locklab_seqlock_workload = {
	.has_operations = has_operations,
	.has_readers = true,
	.own_size = sizeof(struct locklab_sides),
	.operate = operate,
	.burst = locklab_burst_on_data,
	.report = report,
	.nests = true,
	.counts = true,
	.optional = true,
};
