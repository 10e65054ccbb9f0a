// SPDX-License-Identifier: GPL-2.0
/* What the kinds with readers share: the choice of a side, and each side's statistics. */
#include <linux/errno.h>
#include <linux/kernel.h>

#include "harness/report.h"
#include "harness/workload.h"

/* @read is the whole of a read. @write is a critical section, which counts the operation. */
void locklab_read_or_write(struct locklab_worker *worker,
			   void (*read)(struct locklab_worker *worker),
			   void (*write)(struct locklab_worker *worker))
{
	struct locklab_run *run = worker->run;

	if (locklab_random(worker, 100) < locklab_read_percent(worker)) {
		read(worker);
		locklab_add(&worker->thread.operations, 1);
		return;
	}
	locklab_wait_begin(worker, false);
	locklab_lock_or_try(worker, run->ops->lock, run->algorithm->traits->write_trylock);
	locklab_wait_end(worker);
	write(worker);
	locklab_add(&worker->thread.writes, 1);
	locklab_hold_end(worker);
	run->ops->unlock(worker->state, worker->id, run->parties);
}

static u64 count_writes(const struct locklab_run *run)
{
	const struct locklab_worker *worker;
	u64 writes = 0;

	for_each_contender(worker, run)
		writes += READ_ONCE(worker->thread.writes);
	return writes;
}

u64 locklab_reads(const struct locklab_run *run)
{
	u64 writes = count_writes(run);

	return max_t(s64, locklab_operations(run) - writes, 0);
}

static void report_side(const struct locklab_run *run, bool readers, struct locklab_output *out)
{
	struct locklab_histogram *waits = locklab_alloc(sizeof(*waits));
	u64 operations = readers ? locklab_reads(run) : count_writes(run);
	const struct locklab_worker *worker;

	if (!waits) {
		out->err = -ENOMEM;
		return;
	}
	for_each_contender(worker, run) {
		const struct locklab_sides *own = worker->own;

		locklab_histogram_merge(waits, readers ? &own->reader_wait : &own->writer_wait);
	}
	locklab_out_open(out, readers ? "readers" : "writers", '{');
	locklab_out_number(out, "operations", operations);
	locklab_out_number(out, "per_second",
			   locklab_per_second(operations, locklab_elapsed_ns(run)));
	locklab_out_number(out, "wait_p50_ns", locklab_quantile(waits, 500));
	locklab_out_number(out, "wait_p99_ns", locklab_quantile(waits, 990));
	locklab_out_number(out, "wait_max_ns", waits->max);
	locklab_out_close(out, '}');
	locklab_free(waits);
}

void locklab_report_sides(const struct locklab_run *run, struct locklab_output *out)
{
	report_side(run, true, out);
	report_side(run, false, out);
}
