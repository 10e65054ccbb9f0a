// SPDX-License-Identifier: GPL-2.0
/*
 * Reader-writer locks. A writer passes through the critical section of any lock. A reader watches
 * that section's owner word and counter, which must not stir, and writes only its own memory.
 */
#include <linux/kernel.h>

#include "harness/workload.h"

/* @badge is 0 outside; inside, it tells one read from the next. @section is where. */
struct side_counts {
	struct locklab_sides sides;
	u64 max_readers;
	u64 badge ____cacheline_aligned;
	const struct locklab_section *section;
	struct locklab_tries tries;
};

static int look_around(const struct locklab_worker *worker, u64 *sum)
{
	const struct locklab_run *run = worker->run;
	int inside = 0;

	*sum = 0;
	for (int id = 0; id < run->parties; id++) {
		const struct side_counts *other = locklab_own_of(run, id);
		u64 badge = READ_ONCE(other->badge);

		*sum += badge;
		inside += badge && READ_ONCE(other->section) == worker->section;
	}
	return inside;
}

/* Those that two looks both find were inside together. */
static void count_readers(struct locklab_worker *worker)
{
	struct side_counts *own = worker->own;
	u64 first, second;
	int inside = look_around(worker, &first);

	if (inside > own->max_readers && look_around(worker, &second) == inside && first == second)
		locklab_raise(&own->max_readers, inside);
}

static void read_watchfully(struct locklab_worker *worker)
{
	struct side_counts *own = worker->own;
	struct locklab_run *run = worker->run;
	u64 counter = READ_ONCE(worker->section->counter);
	int owner = READ_ONCE(worker->section->owner);

	WRITE_ONCE(own->section, worker->section);
	WRITE_ONCE(own->badge, worker->thread.operations + 1);
	locklab_dwell(worker);
	if (worker->timed && run->config.mode == LOCKLAB_TORTURE && locklab_survey(worker))
		count_readers(worker);
	WRITE_ONCE(own->badge, 0);
	owner = owner ?: READ_ONCE(worker->section->owner);
	if (owner || READ_ONCE(worker->section->counter) != counter)
		locklab_fault(worker, LOCKLAB_WRITER_INSIDE, owner - 1);
}

static void read_data(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;

	locklab_wait_begin(worker, true);
	locklab_lock_or_try(worker, run->ops->lock_shared, run->algorithm->traits->read_trylock);
	locklab_wait_end(worker);
	read_watchfully(worker);
	locklab_hold_end(worker);
	run->ops->unlock_shared(worker->state, worker->id, run->parties);
}

/* The first thread writes if any does, and the last reads. A benchmark makes no tries. */
static void prepare(struct locklab_run *run)
{
	const struct locklab_traits *traits = run->algorithm->traits;
	bool writes = locklab_read_percent(run->worker[0]) < 100;
	bool reads = locklab_read_percent(run->worker[run->threads - 1]);

	run->has_tries = run->config.mode == LOCKLAB_TORTURE &&
			 ((writes && traits->write_trylock) || (reads && traits->read_trylock));
}

static void operate(struct locklab_worker *worker)
{
	locklab_read_or_write(worker, read_data, locklab_critical_section);
}

/* The loop of bench mode shows no badges. */
static void report(const struct locklab_run *run, struct locklab_output *out)
{
	locklab_report_sides(run, out);
	if (run->config.mode == LOCKLAB_TORTURE)
		locklab_out_number(out, "max_readers",
				   locklab_largest(run, struct side_counts, max_readers));
	locklab_report_tries(run, out);
}

static const char *doubt(const struct locklab_run *run)
{
	if (run->config.mode == LOCKLAB_TORTURE && run->threads - run->config.writers > 1 &&
	    run->config.nested == 1 && locklab_largest(run, struct side_counts, max_readers) == 1)
		return "no two readers were seen inside together; see 'locklab check'";
	return locklab_doubt_of_tries(run);
}

static bool has_operations(const struct locklab_ops *ops)
{
	return ops->lock_shared && ops->unlock_shared && ops->lock && ops->unlock && ops->burst;
}

const struct locklab_workload locklab_rwlock_workload = {
	.has_operations = has_operations,
	.has_readers = true,
	.own_size = sizeof(struct side_counts),
	.tries_at = offsetof(struct side_counts, tries),
	.prepare = prepare,
	.operate = operate,
	.burst = locklab_burst_on_data,
	.report = report,
	.doubt = doubt,
	.stall_reason = locklab_stall_of_tries,
	.watch = locklab_watch_tries,
	.nests = true,
	.counts = true,
	.optional = true,
};
