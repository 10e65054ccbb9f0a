// SPDX-License-Identifier: GPL-2.0
/*
 * A thread that has preemption or interrupts off may hold one of the kernel's locks. If it gave up
 * its CPU or ended there, others would spin on that lock for ever, out of locklab's sight.
 *
 * In an opaque run any of the algorithm's code counts as such. That is so on a kernel without a
 * preemption count, which cannot tell whether a thread holds a spinlock. The same goes once the
 * algorithm has been seen to wait like that, since it must not wait for a thread that has no CPU.
 */
#include <linux/kernel.h>
#include <linux/time64.h>

#include "harness/workload.h"

/* How long one operation may wait with the scheduler shut out: far below a lockup. */
#define BLOCKED_NS (400 * NSEC_PER_MSEC)
/* The same where the harness has shut it out. That must do to prove a stall on a busy host. */
#define MASKED_NS (5ULL * NSEC_PER_SEC)
#define STRANDED_NS (10 * NSEC_PER_MSEC)
#define STOPPED_CLOCK_PAUSE_NS (100 * NSEC_PER_USEC)

/* Whether the thread may hand its CPU to another worker, or end, inside the algorithm. */
bool locklab_may_leave(const struct locklab_worker *worker)
{
	return locklab_may_schedule() && !worker->run->opaque &&
	       !READ_ONCE(worker->run->waits_blocked);
}

/* The time since the last look. If the clock has stopped, a pause makes some that is known. */
static u64 time_passed(struct locklab_worker *worker)
{
	u64 before_ns = worker->looked_ns, now_ns = locklab_now_ns();

	WRITE_ONCE(worker->looked_ns, now_ns);
	if (now_ns > before_ns)
		return now_ns - before_ns;
	locklab_pause_ns(STOPPED_CLOCK_PAUSE_NS);
	return STOPPED_CLOCK_PAUSE_NS;
}

/* Interrupts are off by the harness's doing. That is no sign of a kernel lock, but hides one. */
static void pace_masked(struct locklab_worker *worker, u64 passed_ns)
{
	struct locklab_run *run = worker->run;
	bool has_polled = worker->blocked_polls > LOCKLAB_GRACE_POLLS;

	if (has_polled && worker->blocked_ns > MASKED_NS)
		locklab_run_stop(run, LOCKLAB_CPU_BLOCKED);
	if (locklab_stopped(run)) {
		if (!run->may_block || (has_polled && worker->blocked_ns > BLOCKED_NS))
			locklab_exit(worker);
	} else if (worker->blocked_ns > STRANDED_NS) {
		locklab_keep_vigil(worker, passed_ns);
	}
}

/* A look at the run from where the thread may not leave. It ends here only as a last resort. */
void locklab_pace_blocked(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;
	u64 passed_ns = time_passed(worker);

	if (!locklab_may_schedule() && run->workers > run->cpus_used && !run->needs_yields)
		WRITE_ONCE(run->waits_blocked, true);
	worker->blocked_ns += passed_ns;
	if (!worker->blocked_polls++ || worker->blocked_in != worker->thread.operations) {
		worker->blocked_polls = 1;
		worker->blocked_in = worker->thread.operations;
		worker->blocked_ns = 0;
	}
	if (worker->masked && run->handlers) {
		pace_masked(worker, passed_ns);
		return;
	}
	/* The awaited thread may have given up this CPU before that was known to be wrong. */
	if (worker->blocked_ns > STRANDED_NS && !run->opaque && locklab_may_schedule() &&
	    !locklab_stopped(run)) {
		worker->blocked_polls = 0;
		locklab_yield();
	}
	if (worker->blocked_polls > LOCKLAB_GRACE_POLLS && worker->blocked_ns > BLOCKED_NS) {
		locklab_run_stop(run, LOCKLAB_CPU_BLOCKED);
		locklab_exit(worker);
	}
}

/* Between two operations, the algorithm must have given back what it took. */
void locklab_expect_unblocked(struct locklab_worker *worker)
{
	if (locklab_may_schedule())
		return;
	locklab_run_stop(worker->run, LOCKLAB_LEFT_BLOCKED);
	locklab_exit(worker);
}
