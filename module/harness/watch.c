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
#include "harness/trace.h"
#include "harness/workload.h"

#define CALM_US 10000
#define SUSPICIOUS_US 100
#define LONGEST_PAUSE_US 60000000
/* How long the start or the end of a run waits for a CPU that gives its threads no time. */
#define DENIED_NS (3ULL * NSEC_PER_SEC)
/* For each worker: how long a round may take before the others make way, and how long they do. */
#define ROUND_NS (100 * NSEC_PER_USEC)
#define MAKE_WAY_US 50
#define MAX_MAKE_WAY_US 20000

/* Enough for a thread to pass one wait for each other thread, several times over. */
unsigned int locklab_rounds_needed(const struct locklab_run *run)
{
	return 64 + 4 * (run->workers + run->handlers);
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

/*
 * Each look takes a CPU from a worker, so in a benchmark the watcher sleeps while all is well.
 * The threads that have waited for long anyway take turns to see that it is.
 */
void locklab_glance(struct locklab_worker *worker, u64 now_ns)
{
	struct locklab_run *run = worker->run;
	struct locklab_watch *watch = &run->watch;
	u64 due_ns, operations;

	if (worker->id >= run->threads)
		return;
	if (!worker->glanced_ns || worker->glanced_in != worker->thread.operations) {
		worker->glanced_in = worker->thread.operations;
		worker->glanced_ns = now_ns;
	}
	if (now_ns < worker->glanced_ns + LOCKLAB_QUIET_NS)
		return;
	due_ns = READ_ONCE(watch->glance_ns);
	if (now_ns < due_ns || !try_cmpxchg(&watch->glance_ns, &due_ns, now_ns + LOCKLAB_QUIET_NS))
		return;
	operations = locklab_operations(run);
	if (operations == READ_ONCE(watch->glanced) && due_ns)
		locklab_wake_watcher();
	WRITE_ONCE(watch->glanced, operations);
}

/* A longer gap between two looks is a pause of the whole machine, which does not count. */
static u64 time_since_look(struct locklab_run *run, u64 now_ns)
{
	u64 passed_ns = clamp_t(s64, now_ns - run->watch.looked_ns, 0, LOCKLAB_QUIET_NS);

	run->watch.looked_ns = now_ns;
	return passed_ns;
}

static bool a_cpu_is_denied(struct locklab_run *run, u64 passed_ns)
{
	for (int slot = 0; slot < run->cpus_used; slot++) {
		struct locklab_worker *first = run->worker[slot], *worker;
		bool waits_for_others = !READ_ONCE(run->started);
		u64 looked_ns = 0;

		for_each_worker_on(worker, run, slot) {
			looked_ns += READ_ONCE(worker->looked_ns);
			waits_for_others &= READ_ONCE(worker->looked_ns) != 0;
		}
		if (waits_for_others && atomic_read(&run->ready) == run->workers)
			waits_for_others = READ_ONCE(first->cpu_is_awake);
		if (waits_for_others || looked_ns != first->cpu_looked_ns)
			first->cpu_silent_ns = 0;
		first->cpu_looked_ns = looked_ns;
		first->cpu_silent_ns += passed_ns;
		if (first->cpu_silent_ns > DENIED_NS)
			return true;
	}
	return false;
}

static unsigned int calm_pause_us(const struct locklab_run *run, u64 now_ns)
{
	if (run->config.mode == LOCKLAB_TORTURE || now_ns >= run->deadline_ns)
		return CALM_US;
	return min_t(u64, (run->deadline_ns - now_ns) / NSEC_PER_USEC + CALM_US, LONGEST_PAUSE_US);
}

static void look_for_loss(struct locklab_run *run, u64 now_ns)
{
	if (run->first_loss_ns || !locklab_lost_updates(run))
		return;
	WRITE_ONCE(run->first_loss_ns, max_t(s64, now_ns - run->start_ns, 1));
	trace_locklab_fault(LOCKLAB_LOST_UPDATES, -1, -1, locklab_operations(run));
}

static unsigned int look_for_stall(struct locklab_run *run, u64 now_ns)
{
	struct locklab_watch *watch = &run->watch;
	u64 operations = locklab_operations(run);

	if (operations != watch->operations || !watch->quiet_since_ns) {
		watch->operations = operations;
		WRITE_ONCE(watch->quiet_since_ns, now_ns);
		watch->rounds = 0;
		begin_round(run, now_ns);
		return calm_pause_us(run, now_ns);
	}
	if (now_ns > watch->round_since_ns + ROUND_NS * run->workers)
		WRITE_ONCE(watch->dragging, true);
	/* So long a round waits for a CPU, and looking more often will not bring it. */
	if (!all_have_polled(run))
		return now_ns > watch->round_since_ns + LOCKLAB_QUIET_NS ?
			       CALM_US :
			       SUSPICIOUS_US + run->workers;
	begin_round(run, now_ns);
	if (++watch->rounds >= locklab_rounds_needed(run) &&
	    now_ns >= watch->quiet_since_ns + LOCKLAB_QUIET_NS)
		locklab_run_stop(run, LOCKLAB_STALLED);
	return SUSPICIOUS_US;
}

static u64 polls_on(const struct locklab_run *run, int slot)
{
	const struct locklab_worker *thread = run->worker[slot];

	return READ_ONCE(thread->polls) + READ_ONCE(locklab_handler_of(thread)->polls);
}

/*
 * With interrupts off on every CPU the watcher cannot run, so those who wait like that count the
 * rounds themselves. A round goes from CPU to CPU: a thread under a handler that waits has had its
 * turn, since it cannot move before that one does.
 */
void locklab_keep_vigil(struct locklab_worker *worker, u64 passed_ns)
{
	struct locklab_vigil *vigil = &worker->vigil;
	struct locklab_run *run = worker->run;
	u64 operations = locklab_operations(run) + locklab_interrupt_operations(run);

	if (operations != vigil->operations || !vigil->quiet_ns) {
		*vigil = (struct locklab_vigil){ operations, 1, .polls = polls_on(run, 0) };
		return;
	}
	vigil->quiet_ns += passed_ns;
	if (polls_on(run, vigil->slot) < vigil->polls + 2)
		return;
	vigil->slot = (vigil->slot + 1) % run->handlers;
	vigil->polls = polls_on(run, vigil->slot);
	if (vigil->slot || ++vigil->rounds < locklab_rounds_needed(run) ||
	    vigil->quiet_ns < LOCKLAB_QUIET_NS)
		return;
	locklab_run_stop(run, LOCKLAB_STALLED);
}

/* Look at the run once. Returns the microseconds until the next look, or 0 if it is over. */
unsigned int locklab_watch(struct locklab_run *run, u64 now_ns)
{
	/* Pairs with the release that publishes the start time. */
	bool started = smp_load_acquire(&run->started);
	unsigned int pause_us = CALM_US;

	if (!started || now_ns >= run->deadline_ns) {
		u64 passed_ns = time_since_look(run, now_ns);

		if (a_cpu_is_denied(run, passed_ns))
			locklab_run_stop(run, LOCKLAB_CPU_DENIED);
		else if (!started)
			locklab_watch_thread_init(run, passed_ns);
	}
	if (started && !locklab_stopped(run)) {
		if (run->config.mode == LOCKLAB_TORTURE)
			look_for_loss(run, now_ns);
		if (run->workload->watch)
			run->workload->watch(run);
		pause_us = look_for_stall(run, now_ns);
	}
	return locklab_stopped(run) ? 0 : pause_us;
}
