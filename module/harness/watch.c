// SPDX-License-Identifier: GPL-2.0
/*
 * The stall detector. Time alone proves nothing: a vCPU can be paused, and a
 * crowded run can be very slow. So the evidence is counted in rounds. A round
 * ends when every worker has tested its wait condition again, and in each
 * round some thread of a sound algorithm gets at least one step further.
 */
#include <linux/kernel.h>
#include <linux/time64.h>

#include "harness/report.h"
#include "harness/workload.h"

#define CALM_US 10000
#define SUSPICIOUS_US 100
#define QUIET_NS (50 * NSEC_PER_MSEC)
/* For each worker: how long a round may take before the others make way, and how long they do. */
#define ROUND_NS (100 * NSEC_PER_USEC)
#define MAKE_WAY_US 50
#define MAX_MAKE_WAY_US 20000

/* Enough for a thread to pass one wait for each other thread, several times over. */
static unsigned int rounds_needed(const struct locklab_run *run)
{
	return 64 + 4 * run->workers;
}

/* Between two polls lies at least one whole test of the condition. */
static bool has_polled(const struct locklab_worker *worker)
{
	return READ_ONCE(worker->polls) >= READ_ONCE(worker->polls_seen) + 2;
}

static bool all_have_polled(const struct locklab_run *run)
{
	const struct locklab_worker *worker;

	for_each_worker(worker, run) {
		if (!has_polled(worker))
			return false;
	}
	return true;
}

static void begin_round(struct locklab_run *run, u64 now_ns)
{
	struct locklab_worker *worker;

	for_each_worker(worker, run)
		WRITE_ONCE(worker->polls_seen, READ_ONCE(worker->polls));
	run->watch.round_since_ns = now_ns;
	WRITE_ONCE(run->watch.dragging, false);
}

/*
 * Hand the CPU to the workers that share it. A yield passes over one that has had
 * more than its share, as it seems to have after a pause of its vCPU, until all
 * others have had as much. Only by sleeping can they let it run before that.
 */
void locklab_make_way(const struct locklab_worker *worker)
{
	const struct locklab_run *run = worker->run;

	if (READ_ONCE(run->watch.dragging) && has_polled(worker))
		locklab_sleep_us(min(MAKE_WAY_US * run->workers, MAX_MAKE_WAY_US));
	else
		locklab_yield();
}

/* Look at the run once. Returns the microseconds until the next look, or 0 if it is over. */
unsigned int locklab_watch(struct locklab_run *run, u64 now_ns)
{
	struct locklab_watch *watch = &run->watch;
	u64 operations = locklab_operations(run);

	if (locklab_stopped(run))
		return 0;
	/* Pairs with the release that publishes the start time. */
	if (!smp_load_acquire(&run->started))
		return SUSPICIOUS_US * 10;
	if (run->config.mode == LOCKLAB_TORTURE && !run->first_loss_ns && locklab_lost_updates(run))
		WRITE_ONCE(run->first_loss_ns, max_t(s64, now_ns - run->start_ns, 1));

	if (operations != watch->operations || !watch->quiet_since_ns) {
		watch->operations = operations;
		WRITE_ONCE(watch->quiet_since_ns, now_ns);
		watch->rounds = 0;
		begin_round(run, now_ns);
		return CALM_US;
	}
	if (now_ns > watch->round_since_ns + ROUND_NS * run->workers)
		WRITE_ONCE(watch->dragging, true);
	if (!all_have_polled(run))
		return SUSPICIOUS_US + run->workers;
	begin_round(run, now_ns);
	if (++watch->rounds < rounds_needed(run) || now_ns < watch->quiet_since_ns + QUIET_NS)
		return SUSPICIOUS_US;
	locklab_run_stop(run, LOCKLAB_STALLED);
	return 0;
}
