// SPDX-License-Identifier: GPL-2.0
/* Locks: take it, pass through the critical section, release it. */
#include <linux/kernel.h>

#include "harness/workload.h"

/* For overtakes=1: where the thread is in its doorway, and the counter at its end. */
struct overtaking {
	enum { BEFORE_WRITE, AT_WRITE, PAST_WRITE, PAST_MARK } stage;
	bool marks_doorway;
	u64 spins;
	u64 counter;
	u64 most;
};

static void end_doorway(struct locklab_worker *worker)
{
	struct overtaking *own = worker->own;

	/* Count from when the doorway's stores are visible. This is what disturbs the run. */
	smp_mb();
	own->counter = READ_ONCE(worker->section->counter);
	own->stage = own->marks_doorway ? PAST_MARK : PAST_WRITE;
}

/* Called before each access, so a write has been made by the next call. */
static void follow_doorway(struct locklab_worker *worker, enum locklab_access access)
{
	struct overtaking *own = worker->own;

	/* A tournament marks the doorway of each match; the first is the entry's. */
	if (access == LOCKLAB_DOORWAY && own->stage != PAST_MARK) {
		own->marks_doorway = true;
		end_doorway(worker);
	} else if (own->marks_doorway || own->stage == PAST_WRITE) {
		return;
	} else if (own->stage == AT_WRITE || worker->thread.spins != own->spins) {
		end_doorway(worker);
	} else if (access != LOCKLAB_READ) {
		own->stage = AT_WRITE;
	}
}

static void lock_counting_overtakes(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;
	struct overtaking *own = worker->own;

	own->stage = BEFORE_WRITE;
	own->spins = worker->thread.spins;
	worker->probe = follow_doorway;
	worker->thread.countdown = 0;
	run->ops->lock(worker->state, worker->id, run->parties);
	worker->probe = NULL;
	if (own->stage >= PAST_WRITE)
		locklab_raise(&own->most,
			      max_t(s64, READ_ONCE(worker->section->counter) - own->counter, 0));
}

static void operate(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;

	locklab_wait_begin(worker, false);
	if (run->config.overtakes)
		lock_counting_overtakes(worker);
	else
		run->ops->lock(worker->state, worker->id, run->parties);
	locklab_wait_end(worker);
	locklab_critical_section(worker);
	locklab_hold_end(worker);
	run->ops->unlock(worker->state, worker->id, run->parties);
}

static void report(const struct locklab_run *run, struct locklab_output *out)
{
	if (run->config.overtakes)
		locklab_out_number(out, "max_overtakes",
				   locklab_largest(run, struct overtaking, most));
}

static bool has_operations(const struct locklab_ops *ops)
{
	return ops->lock && ops->unlock && ops->burst;
}

const struct locklab_workload locklab_lock_workload = {
	.has_operations = has_operations,
	.overtakes = true,
	.own_size = sizeof(struct overtaking),
	.operate = operate,
	.burst = locklab_burst_on_data,
	.report = report,
	.nests = true,
	.counts = true,
	.optional = true,
};
