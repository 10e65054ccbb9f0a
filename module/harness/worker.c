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
/* In a benchmark, the threads together draw about one operation in this time at most. */
#define DRAW_NS (8 * NSEC_PER_USEC)
#define HELPER_TURNS_PER_POLL 64

/* Count a violation. It touches only the thread's own memory, so it orders nothing. */
void locklab_fault(struct locklab_worker *worker, enum locklab_fault_type type, int other)
{
	u64 seen = worker->violations, start_ns = worker->run->start_ns;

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
		.time_ns = max_t(s64, start_ns ? locklab_now_ns() - start_ns : 0, 1),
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

/* A fresh state needs each thread's thread_init too. */
static void init_threads_again(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;

	for (int id = 0; run->algorithm->traits->thread_init && id < run->threads; id++) {
		if (id == worker->id)
			run->algorithm->traits->thread_init(run->state, id, run->threads);
		gather(worker);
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
	init_threads_again(worker);
}

/* Make a burst of operations in the loop that the algorithm was inlined into. */
void locklab_burst(struct locklab_worker *worker, u64 count, u64 *counter)
{
	struct locklab_run *run = worker->run;
	const struct locklab_burst burst = {
		.state = run->state,
		.me = worker->id,
		.n = run->threads,
		.count = count,
		.counter = counter,
		.stop = &run->stop,
		.random = prandom_u32_state(&worker->random),
		.reads_below = (locklab_read_percent(worker) << 32) / 100,
	};

	worker->inlined = burst;
	worker->inlined_from = worker->thread.operations;
	__locklab_forget_spins(&worker->thread);
	worker->stopwatch.is_waiting = true;
	run->ops->burst(&burst);
	worker->stopwatch.is_waiting = false;
	worker->inlined.count = 0;
}

/* The loop notes nowhere whether its operation reads, but its choices can be made again. */
static bool inlined_operation_reads(struct locklab_worker *worker)
{
	for (u64 done = worker->inlined_from; done < worker->thread.operations; done++)
		__locklab_next_reads(&worker->inlined);
	return __locklab_next_reads(&worker->inlined);
}

void locklab_burst_on_data(struct locklab_worker *worker, u64 count)
{
	locklab_burst(worker, count, worker->section->data);
}

/*
 * The threads sleep until all have been on their CPUs. Waking takes longer for some than for
 * others, so the clock starts only when each CPU has one awake again.
 */
static void start_together(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;
	struct locklab_worker *first = run->worker[worker->id % run->cpus_used];

	locklab_stopwatch_init(worker);
	locklab_open_counters(worker);
	WRITE_ONCE(worker->looked_ns, locklab_now_ns());
	locklab_init_thread(worker);
	if (atomic_inc_return(&run->ready) == run->workers)
		locklab_open_gate();
	else
		locklab_wait_at_gate();

	locklab_start_counters(worker);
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

static void operate(struct locklab_worker *worker, bool timed)
{
	struct locklab_run *run = worker->run;

	worker->timed = timed;
	if (run->handlers)
		locklab_operate_beside_handlers(worker);
	else if (run->locks > 1)
		locklab_operate_nested(worker);
	else
		run->workload->operate(worker);
	locklab_book_sample(worker);
	worker->timed = false;
	locklab_expect_unblocked(worker);
	if (run->config.think_ns)
		think(worker);
}

static void torture_burst(struct locklab_worker *worker)
{
	bool times_all = worker->run->config.timing == LOCKLAB_TIME_ALL;

	for (u64 i = 0; i < worker->burst && !READ_ONCE(worker->run->stop); i++) {
		u64 period = times_all || !worker->thread.operations ? 1 : TORTURE_TIMES_ONE_IN;
		bool timed = !locklab_random(worker, period);

		worker->stopwatch.period = period;
		locklab_torture_before(worker);
		/* That can take long, and a thread that has ended since may have kept a lock. */
		if (!locklab_stopped(worker->run))
			operate(worker, timed);
	}
}

static void make_operations(struct locklab_worker *worker, u64 count, bool timed)
{
	struct locklab_run *run = worker->run;

	/* The inlined loop has no clock, no pauses and one lock; it renews and masks nothing. */
	if (count && !timed && run->workload->burst && !run->config.hold_ns &&
	    !run->config.think_ns && !run->algorithm->traits->one_episode && run->locks == 1 &&
	    !run->handlers)
		run->workload->burst(worker, count);
	else
		while (count-- && !READ_ONCE(run->stop))
			operate(worker, timed);
}

/* One operation is drawn among those of @bursts, so this burst has it or not. */
static void bench_burst(struct locklab_worker *worker, u32 bursts)
{
	u64 count = worker->burst + 1, drawn;

	if (worker->run->config.timing == LOCKLAB_TIME_ALL) {
		make_operations(worker, count, true);
		return;
	}
	worker->stopwatch.period = count * bursts;
	drawn = locklab_random(worker, count * bursts);
	if (drawn < count) {
		make_operations(worker, drawn, false);
		make_operations(worker, 1, true);
		count -= drawn + 1;
	}
	make_operations(worker, count, false);
}

/* With many threads, a timed operation in each burst of each would slow the lock. */
static u32 bursts_for_a_draw(const struct locklab_worker *worker, s64 took_ns)
{
	return max_t(u64, worker->run->threads * DRAW_NS / max_t(s64, took_ns, BURST_NS), 1);
}

static void resize_burst(struct locklab_worker *worker, s64 took_ns, u64 most)
{
	if (took_ns < BURST_NS)
		worker->burst = min(worker->burst * 2, most);
	else if (took_ns > 4 * BURST_NS)
		worker->burst = DIV_ROUND_UP(worker->burst, 2);
}

static void contend(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;
	bool bench = run->config.mode == LOCKLAB_BENCH;
	u32 bursts = 1;

	while (!locklab_stopped(run)) {
		u64 before = worker->thread.operations, now_ns;

		if (bench)
			bench_burst(worker, bursts);
		else
			torture_burst(worker);
		locklab_expect_unblocked(worker);
		/* Whoever reads this also sees the counter updates that it stands for. */
		smp_store_release(&worker->settled, locklab_updates_of(worker));

		/* Only progress ends a run as finished, so the deadline hides no deadlock. */
		if (READ_ONCE(run->stop) == LOCKLAB_OVERDUE) {
			worker->stopwatch.period = 1;
			if (worker->thread.operations == before)
				operate(worker, true);
			locklab_run_stop(run, LOCKLAB_FINISHED);
		}
		now_ns = locklab_now_ns();
		locklab_pace(worker, now_ns);
		resize_burst(worker, now_ns - worker->paced_ns,
			     bench ? MAX_BURST_BENCH : MAX_BURST_TORTURE);
		bursts = bursts_for_a_draw(worker, now_ns - worker->paced_ns);
		worker->paced_ns = now_ns;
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

/* Call it where the thread may schedule. */
void locklab_wind_up(struct locklab_worker *worker)
{
	if (worker->inlined.count)
		worker->stopwatch.sample.reads = inlined_operation_reads(worker);
	locklab_book_last_wait(worker);
	locklab_clock_out(worker);
	locklab_close_counters(worker);
}
