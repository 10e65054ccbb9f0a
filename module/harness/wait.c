// SPDX-License-Identifier: GPL-2.0
/* The slow paths behind an algorithm's waits and accesses. A worker's end always comes here. */
#include <linux/export.h>
#include <linux/kernel.h>
#include <linux/time64.h>

#include "harness/workload.h"

/* How long past the deadline threads may take to complete an operation, or to show a stall. */
#define GRACE_NS (10ULL * NSEC_PER_SEC)
#define QUIET_PROBE_INTERVAL 4096
#define PERTURBED_PROBE_INTERVAL 6
#define IMPATIENCE_ODDS 16
/* The most pauses that one spin makes without a look at the run. */
#define SHORT_PAUSE 64
/* A long pause or delay looks at the run this often. */
#define PAUSES_PER_LOOK 4096
#define DELAY_PER_LOOK_NS (2 * NSEC_PER_MSEC)
#define DELAY_STEP_NS (100 * NSEC_PER_USEC)

/* Look at the clock and the CPU. */
static void look(struct locklab_worker *worker, u64 now_ns)
{
	struct locklab_run *run = worker->run;

	WRITE_ONCE(worker->looked_ns, now_ns);
	if (locklab_current_cpu() != worker->cpu && !READ_ONCE(run->evacuated))
		locklab_run_stop(run, LOCKLAB_CPU_LOST);
	else if (now_ns >= run->deadline_ns + GRACE_NS &&
		 ++worker->late_polls > LOCKLAB_GRACE_POLLS)
		locklab_run_stop(run, LOCKLAB_UNDECIDED);
	else if (now_ns >= run->deadline_ns)
		locklab_run_stop(run, LOCKLAB_OVERDUE);
	if (run->config.mode == LOCKLAB_TORTURE)
		locklab_torture_phase(worker, now_ns);
}

/* The same, and end the thread if the run is over. */
void locklab_pace(struct locklab_worker *worker, u64 now_ns)
{
	look(worker, now_ns);
	if (locklab_stopped(worker->run))
		locklab_exit(worker);
}

static void pace_unblocked(struct locklab_worker *worker, bool may_end, bool yield)
{
	struct locklab_run *run = worker->run;
	u64 now_ns = locklab_now_ns();

	worker->blocked_polls = 0;
	look(worker, now_ns);
	if (run->config.mode == LOCKLAB_BENCH)
		locklab_glance(worker, now_ns);
	if (may_end && locklab_stopped(run))
		locklab_exit(worker);
	if (yield)
		locklab_make_way(worker);
	else
		locklab_breathe();
}

static void pace_in_algorithm(struct locklab_worker *worker, bool yield)
{
	if (locklab_may_leave(worker))
		pace_unblocked(worker, true, yield);
	/* Other tasks do not want the algorithm's locks, so those may have the CPU. */
	else if (locklab_may_schedule() && !worker->crowded && !locklab_stopped(worker->run))
		pace_unblocked(worker, false, false);
	else
		locklab_pace_blocked(worker);
}

static void count_poll(struct locklab_worker *worker, const struct locklab_site *site)
{
	WRITE_ONCE(worker->site, site);
	locklab_add(&worker->polls, 1);
	if (site && READ_ONCE(worker->run->waits_unknown) && locklab_may_schedule())
		WRITE_ONCE(worker->run->waits_unknown, false);
}

/* @site is NULL for the harness's own waits. */
void locklab_poll(const struct locklab_site *site)
{
	struct locklab_worker *worker = locklab_this_worker();

	count_poll(worker, site);
	if (!site && locklab_may_schedule())
		pace_unblocked(worker, true, worker->crowded);
	else
		pace_in_algorithm(worker, worker->crowded);
}

static void long_pause(const struct locklab_site *site, unsigned int pauses)
{
	struct locklab_worker *worker = locklab_this_worker();

	/* An algorithm's init function is in no run yet. */
	if (!worker->run)
		return;
	locklab_poll(site);
	for (; pauses; pauses--) {
		cpu_relax();
		if (!(pauses % PAUSES_PER_LOOK))
			pace_in_algorithm(worker, false);
	}
	locklab_look_at_wait(worker);
}

static __always_inline void count_spin(struct locklab_thread *self, const struct locklab_site *site,
				       unsigned int pauses)
{
	u64 spins = self->spins + 1;

	__locklab_contended(self);
	WRITE_ONCE(self->spins, spins);
	locklab_follow_wait(container_of(self, struct locklab_worker, thread), pauses);
	if (unlikely(!(spins & self->poll_mask)))
		locklab_poll(site);
}

/* One turn of a wait loop. It has a function of its own, since a loop of one slows a hand-off. */
void locklab_spin(struct locklab_thread *self, const struct locklab_site *site)
{
	count_spin(self, site, 0);
	cpu_relax();
}
EXPORT_SYMBOL_GPL(locklab_spin);

void locklab_long_spin(struct locklab_thread *self, const struct locklab_site *site,
		       unsigned int pauses)
{
	count_spin(self, site, pauses);
	if (pauses > SHORT_PAUSE)
		long_pause(site, pauses);
	else
		while (pauses--)
			cpu_relax();
}
EXPORT_SYMBOL_GPL(locklab_long_spin);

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
	u64 n = worker->run->parties, before;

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
	if (worker->probed > 65536 + 16 * n * n) {
		count_poll(worker, site);
		pace_in_algorithm(worker, worker->crowded);
	} else if (before) {
		pace_in_algorithm(worker, false);
	}
}
EXPORT_SYMBOL_GPL(locklab_probe);

bool locklab_impatient(void)
{
	struct locklab_worker *worker = locklab_this_worker();

	/* Only tries are dealt their patience. */
	if (worker->run && !worker->run->has_tries)
		return !locklab_random(worker, IMPATIENCE_ODDS);
	if (worker->patience >= 0)
		worker->patience--;
	return worker->patience < 0;
}
EXPORT_SYMBOL_GPL(locklab_impatient);

void locklab_delay(unsigned long ns)
{
	struct locklab_worker *worker = locklab_this_worker();
	u64 before_ns, now_ns;

	if (!ns || !worker->run)
		return;
	locklab_follow_wait(worker, U32_MAX);
	now_ns = locklab_now_ns();
	do {
		u64 step_ns = min_t(u64, ns, DELAY_STEP_NS);

		before_ns = now_ns;
		locklab_pause_ns(step_ns);
		now_ns = locklab_now_ns();
		if (now_ns == before_ns || now_ns - worker->looked_ns > DELAY_PER_LOOK_NS)
			pace_in_algorithm(worker, false);
		ns -= clamp_t(u64, now_ns - before_ns, step_ns, ns);
	} while (ns && !locklab_stopped(worker->run));
	locklab_look_at_wait(worker);
}
EXPORT_SYMBOL_GPL(locklab_delay);
