// SPDX-License-Identifier: GPL-2.0
/* A worker's life: start with the others, then make operations in bursts until the end. */
#include <linux/kernel.h>
#include <linux/processor.h>
#include <linux/time64.h>

#include "harness/trace.h"
#include "harness/workload.h"

/* A burst should take between this long and four times as long. */
#define BURST_NS (50 * NSEC_PER_USEC)
#define MAX_BURST_BENCH 65536
#define MAX_BURST_TORTURE 64
#define TORTURE_TIMES_ONE_IN 4
#define HELPER_TURNS_PER_POLL 64

/* Count a violation. It touches only the thread's own memory, so it orders nothing. */
void locklab_fault(struct locklab_worker *worker, enum locklab_fault_type type, int other)
{
	u64 seen = worker->violations;

	trace_locklab_fault(locklab_fault_words[type].name, worker->id, other,
			    worker->thread.operations);
	if (seen >= LOCKLAB_FAULTS_KEPT) {
		WRITE_ONCE(worker->violations, seen + 1);
		return;
	}
	worker->faults[seen] = (struct locklab_fault){
		.type = type,
		.thread = worker->id,
		.other = other,
		.operation = worker->thread.operations,
		.time_ns = max_t(s64, locklab_now_ns() - worker->run->start_ns, 1),
	};
	/* Publishes the record to the report. */
	smp_store_release(&worker->violations, seen + 1);
}

/* The harness's own barrier. It is a wait, but no contention of the algorithm's. */
static void gather(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;
	unsigned int round = READ_ONCE(run->gatherings);

	if (atomic_inc_return(&run->gathered) == run->threads) {
		atomic_set(&run->gathered, 0);
		/* Publishes the reset, and all that the threads did before they came. */
		smp_store_release(&run->gatherings, round + 1);
		return;
	}
	/* Pairs with the release above. */
	for (u64 spins = 1; smp_load_acquire(&run->gatherings) == round; spins++) {
		if (!(spins & worker->thread.poll_mask))
			locklab_poll(NULL);
		cpu_relax();
	}
}

/* End a round of an object that can be used once: thread 0 calls @judge, and makes a new one. */
void locklab_renew(struct locklab_worker *worker, void (*judge)(struct locklab_worker *worker))
{
	gather(worker);
	if (worker->id == 0) {
		if (judge)
			judge(worker);
		locklab_run_reset_state(worker->run);
	}
	gather(worker);
}

/* Make a burst of operations in the loop that the algorithm was inlined into. */
void locklab_burst(struct locklab_worker *worker, u64 *counter)
{
	struct locklab_run *run = worker->run;
	const struct locklab_burst burst = {
		.state = run->state,
		.me = worker->id,
		.n = run->threads,
		.count = worker->burst,
		.counter = counter,
		.stop = &run->stop,
		.random = prandom_u32_state(&worker->random),
		.reads_below = (run->config.read_percent << 32) / 100,
	};

	run->ops->burst(&burst);
}

void locklab_burst_on_data(struct locklab_worker *worker)
{
	locklab_burst(worker, worker->run->data);
}

/*
 * The threads sleep until all have been on their CPUs. Waking takes longer for some than for
 * others, so the clock starts only when each CPU has one awake again.
 */
static void start_together(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;
	struct locklab_worker *first = run->worker[worker->id % run->cpus_used];

	WRITE_ONCE(worker->looked_ns, locklab_now_ns());
	if (atomic_inc_return(&run->ready) == run->workers)
		locklab_open_gate();
	else
		locklab_wait_at_gate();

	locklab_clock_in(worker);
	if (!xchg(&first->cpu_is_awake, 1) &&
	    atomic_inc_return(&run->cpus_awake) == run->cpus_used && !locklab_stopped(run)) {
		trace_locklab_run_start(run);
		run->start_ns = locklab_now_ns();
		run->deadline_ns = run->start_ns + run->config.duration_ms * NSEC_PER_MSEC;
		/* Publishes the two times. */
		smp_store_release(&run->started, true);
	}
	/* Pairs with the release above. */
	while (!smp_load_acquire(&run->started) && !locklab_stopped(run)) {
		locklab_breathe();
		cpu_relax();
	}
	worker->paced_ns = READ_ONCE(run->start_ns);
}

static void think(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;
	u64 begin_ns;

	if (!run->workload->idle) {
		locklab_pause_ns(run->config.think_ns);
		return;
	}
	begin_ns = locklab_now_ns();
	do {
		run->workload->idle(worker);
		locklab_expect_unblocked(worker);
	} while (locklab_now_ns() - begin_ns < run->config.think_ns && !locklab_stopped(run));
}

static void operate(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;

	run->workload->operate(worker);
	locklab_expect_unblocked(worker);
	if (run->config.think_ns)
		think(worker);
}

static void torture_burst(struct locklab_worker *worker)
{
	for (u64 i = 0; i < worker->burst && !READ_ONCE(worker->run->stop); i++) {
		worker->timed = worker->thread.operations == 0 ||
				!locklab_random(worker, TORTURE_TIMES_ONE_IN);
		locklab_torture_before(worker);
		/* That can take long, and a thread that has ended since may have kept a lock. */
		if (!locklab_stopped(worker->run))
			operate(worker);
	}
}

/*
 * One timed operation for each burst. It comes in mid-stream, straight after
 * the others, and not after the pause in which the thread reads the clock.
 */
static void bench_burst(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;

	worker->timed = false;
	if (run->workload->burst && !run->config.hold_ns && !run->config.think_ns)
		run->workload->burst(worker);
	else
		for (u64 i = 0; i < worker->burst && !READ_ONCE(run->stop); i++)
			operate(worker);
	worker->timed = true;
	if (!READ_ONCE(run->stop))
		operate(worker);
}

static void resize_burst(struct locklab_worker *worker, u64 now_ns, u64 most)
{
	s64 took_ns = now_ns - worker->paced_ns;

	if (took_ns < BURST_NS)
		worker->burst = min(worker->burst * 2, most);
	else if (took_ns > 4 * BURST_NS)
		worker->burst = DIV_ROUND_UP(worker->burst, 2);
	worker->paced_ns = now_ns;
}

static void contend(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;
	bool bench = run->config.mode == LOCKLAB_BENCH;

	while (!locklab_stopped(run)) {
		u64 before = worker->thread.operations, now_ns;

		if (bench)
			bench_burst(worker);
		else
			torture_burst(worker);
		locklab_expect_unblocked(worker);
		/* Whoever reads this also sees the counter updates that it stands for. */
		smp_store_release(&worker->settled, locklab_updates_of(worker));

		/* Only progress ends a run as finished, so the deadline hides no deadlock. */
		if (READ_ONCE(run->stop) == LOCKLAB_OVERDUE) {
			if (worker->thread.operations == before)
				operate(worker);
			locklab_run_stop(run, LOCKLAB_FINISHED);
		}
		now_ns = locklab_now_ns();
		locklab_pace(worker, now_ns);
		resize_burst(worker, now_ns, bench ? MAX_BURST_BENCH : MAX_BURST_TORTURE);
		locklab_breathe();
	}
}

static void help(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;

	while (!locklab_stopped(run)) {
		run->algorithm->traits->helper(run->state, worker->id - run->threads, run->threads);
		if (++worker->thread.operations % HELPER_TURNS_PER_POLL && !locklab_turned())
			continue;
		locklab_expect_unblocked(worker);
		/* Its turns are no progress in themselves, so to the watcher they are a wait. */
		locklab_poll(NULL);
	}
}

void locklab_work(struct locklab_worker *worker)
{
	start_together(worker);
	if (worker->id < worker->run->threads)
		contend(worker);
	else
		help(worker);
}
