// SPDX-License-Identifier: GPL-2.0
/* The slow paths behind an algorithm's waits and accesses. A worker's end always comes here. */
#include <linux/export.h>
#include <linux/kernel.h>
#include <linux/time64.h>

#include "harness/workload.h"

/* How long past the deadline threads may take to complete an operation, or to show a stall. */
#define GRACE_NS (5ULL * NSEC_PER_SEC)
/* After a pause of the whole machine the time alone says nothing, so the thread must also run. */
#define GRACE_POLLS 64
#define QUIET_PROBE_INTERVAL 4096
#define PERTURBED_PROBE_INTERVAL 6
/* Polls in a row with the scheduler shut out: well under the lockup detectors' seconds. */
#define BLOCKED_POLL_LIMIT 20000

/* Look at the clock and the CPU, and end the thread if the run is over. */
void locklab_pace(struct locklab_worker *worker, u64 now_ns)
{
	struct locklab_run *run = worker->run;

	if (locklab_current_cpu() != worker->cpu)
		locklab_run_stop(run, LOCKLAB_CPU_LOST);
	else if (now_ns >= run->deadline_ns + GRACE_NS && ++worker->late_polls > GRACE_POLLS)
		locklab_run_stop(run, LOCKLAB_UNDECIDED);
	else if (now_ns >= run->deadline_ns)
		locklab_run_stop(run, LOCKLAB_OVERDUE);
	if (locklab_stopped(run))
		locklab_exit(worker);
	if (run->config.mode == LOCKLAB_TORTURE)
		locklab_torture_phase(worker, now_ns);
}

static void pace_in_algorithm(struct locklab_worker *worker, bool yield)
{
	if (!locklab_may_schedule()) {
		/* The thread may hold a kernel lock, so it ends here only as a last resort. */
		if (++worker->blocked_polls < BLOCKED_POLL_LIMIT)
			return;
		locklab_run_stop(worker->run, LOCKLAB_CPU_BLOCKED);
		locklab_exit(worker);
	}
	worker->blocked_polls = 0;
	locklab_pace(worker, locklab_now_ns());
	if (yield)
		locklab_yield();
	else
		locklab_breathe();
}

void locklab_poll(const struct locklab_site *site)
{
	struct locklab_worker *worker = locklab_this_worker();

	WRITE_ONCE(worker->site, site);
	locklab_add(&worker->polls, 1);
	pace_in_algorithm(worker, worker->crowded);
}
EXPORT_SYMBOL_GPL(locklab_poll);

/* Accesses until the next probe. In a long operation the gaps widen, or a scan would crawl. */
static long probe_interval(struct locklab_worker *worker)
{
	if (worker->probe)
		return 1;
	if (worker->phase != LOCKLAB_PERTURB)
		return QUIET_PROBE_INTERVAL;
	return 1 + locklab_random(worker, PERTURBED_PROBE_INTERVAL + min_t(u64, worker->probed / 4,
									   QUIET_PROBE_INTERVAL));
}

void locklab_probe(const struct locklab_site *site, enum locklab_access access, const void *addr)
{
	struct locklab_worker *worker = locklab_this_worker();
	u64 n = worker->run->threads, before;

	if (worker->probed_in != worker->thread.operations) {
		worker->probed_in = worker->thread.operations;
		worker->probed = 0;
	}
	if (worker->probe)
		worker->probe(worker, access);
	else if (worker->phase == LOCKLAB_PERTURB)
		locklab_torture_perturb(worker);

	before = worker->probed;
	worker->thread.countdown = probe_interval(worker);
	worker->probed += worker->thread.countdown;
	if (before / QUIET_PROBE_INTERVAL == worker->probed / QUIET_PROBE_INTERVAL)
		return;
	/* More accesses in one operation than any known lock needs: a wait without cpu_relax(). */
	if (worker->probed > 65536 + 16 * n * n)
		locklab_poll(site);
	else if (before)
		pace_in_algorithm(worker, false);
}
EXPORT_SYMBOL_GPL(locklab_probe);

void locklab_delay(unsigned long ns)
{
	const struct locklab_run *run = locklab_this_worker()->run;
	u64 begin_ns = locklab_now_ns();

	/* An algorithm's init function is in no run yet. */
	while (ns && run && locklab_now_ns() - begin_ns < ns && !locklab_stopped(run))
		barrier();
}
EXPORT_SYMBOL_GPL(locklab_delay);
