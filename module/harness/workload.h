/* SPDX-License-Identifier: GPL-2.0 */
/* What each kind of algorithm is made to do, and the tools for doing it. */
#ifndef LOCKLAB_WORKLOAD_H
#define LOCKLAB_WORKLOAD_H

#include <linux/kernel.h>
#include <linux/time64.h>

#include <locklab/machine.h>

#include "harness/output.h"
#include "harness/run.h"

/* After a pause of the whole machine the time alone says nothing, so a thread must also run. */
#define LOCKLAB_GRACE_POLLS 64
/* No stall is shorter. */
#define LOCKLAB_QUIET_NS (50 * NSEC_PER_MSEC)
/* How many other threads a detector looks at in one operation. */
#define LOCKLAB_PEERS 8
/* A hand-off between two threads takes no more spins, and a look at the clock would slow it. */
#define LOCKLAB_SPINS_UNSEEN 4

/**
 * struct locklab_workload - the workload, detector and statistics of a kind
 * @has_operations: whether an algorithm has all that the kind calls
 * @most_threads: if fewer than LOCKLAB_MAX_THREADS
 * @helper_per_group: an algorithm with a helper has one for each group
 * @unordered: nobody queues, so the order of entry means nothing
 * @has_readers: an operation reads or writes, and only a write counts
 * @passes_by: an operation has no inside to stay in
 * @overtakes: it can measure them
 * @nests: it has &locklab_ops.lock, and works on &locklab_worker.state and .section
 * @shared_size: bytes for &locklab_run.shared
 * @own_size: bytes for each &locklab_worker.own
 * @tries_at: where those have a &struct locklab_tries, if the kind has tries
 * @prepare: called before the threads start
 * @operate: one operation with its detectors; it counts itself
 * @burst: bench mode's quick way to make so many operations
 * @idle: what a thread must keep doing between operations
 * @report: writes the statistics of this kind
 * @doubt: why a pass says little, or NULL
 * @stall_reason: for a stall that is the kind's own, or NULL
 * @watch: the watcher's look at the kind's own threads; it may end the run
 * @counts: each operation adds one to &locklab_section.counter
 * @meets: an operation waits for other threads to make theirs
 * @optional: the others must make progress while a thread stays away
 *
 * Only @has_operations and @operate are required.
 */
struct locklab_workload {
	bool (*has_operations)(const struct locklab_ops *ops);
	unsigned int most_threads;
	bool helper_per_group;
	bool unordered;
	bool has_readers;
	bool passes_by;
	bool overtakes;
	bool nests;

	size_t (*shared_size)(int threads);
	size_t own_size;
	size_t tries_at;
	void (*prepare)(struct locklab_run *run);
	void (*operate)(struct locklab_worker *worker);
	void (*burst)(struct locklab_worker *worker, u64 count);
	void (*idle)(struct locklab_worker *worker);
	void (*report)(const struct locklab_run *run, struct locklab_output *out);
	const char *(*doubt)(const struct locklab_run *run);
	const char *(*stall_reason)(const struct locklab_run *run);
	void (*watch)(struct locklab_run *run);
	bool counts;
	bool meets;
	bool optional;
};

#define LOCKLAB_WORKLOAD(KIND, name) locklab_##name##_workload
extern const struct locklab_workload LOCKLAB_EACH_KIND(LOCKLAB_WORKLOAD);
extern const struct locklab_workload *const locklab_workloads[LOCKLAB_KINDS];

/* worker.c */
void locklab_fault(struct locklab_worker *worker, enum locklab_fault_type type, int other);
void locklab_renew(struct locklab_worker *worker, void (*judge)(struct locklab_worker *worker));
void locklab_burst(struct locklab_worker *worker, u64 count, u64 *counter);
void locklab_burst_on_data(struct locklab_worker *worker, u64 count);

/* nesting.c */
int locklab_check_locks(const struct locklab_config *config,
			const struct locklab_algorithm *algorithm, struct locklab_error *error);
void locklab_operate_nested(struct locklab_worker *worker);

/* interrupts.c */
unsigned int locklab_threads_beside_handlers(const struct locklab_algorithm *algorithm,
					     unsigned int cpus);
int locklab_check_interrupts(const struct locklab_config *config,
			     const struct locklab_algorithm *algorithm, unsigned int cpus,
			     struct locklab_error *error);
unsigned int locklab_class_of(const struct locklab_run *run, int lock);
void locklab_operate_beside_handlers(struct locklab_worker *worker);
const char *locklab_stall_of_handlers(const struct locklab_run *run);
void locklab_report_handlers(const struct locklab_run *run, struct locklab_output *out);

/* thread_init.c: call the first before the start, and the second from the watcher until then */
void locklab_init_thread(struct locklab_worker *worker);
void locklab_watch_thread_init(struct locklab_run *run, u64 passed_ns);

/* stopwatch.c */
void locklab_stopwatch_init(struct locklab_worker *worker);
void locklab_start_stopwatch(struct locklab_worker *worker);
void locklab_look_at_wait(struct locklab_worker *worker);
void locklab_stop_stopwatch(struct locklab_worker *worker);
void locklab_book_sample(struct locklab_worker *worker);
void locklab_book_last_wait(struct locklab_worker *worker);

/* counters.c */
struct locklab_summary;
void locklab_open_counters(struct locklab_worker *worker);
void locklab_start_counters(struct locklab_worker *worker);
void locklab_close_counters(struct locklab_worker *worker);
void locklab_report_counters(const struct locklab_run *run, const struct locklab_summary *summary,
			     struct locklab_output *out);

/* wait.c: neither returns once the run is over */
void locklab_poll(const struct locklab_site *site);
void locklab_pace(struct locklab_worker *worker, u64 now_ns);

/* blocked.c */
bool locklab_may_leave(const struct locklab_worker *worker);
void locklab_pace_blocked(struct locklab_worker *worker);
void locklab_expect_unblocked(struct locklab_worker *worker);

/* watch.c */
void locklab_glance(struct locklab_worker *worker, u64 now_ns);
void locklab_keep_vigil(struct locklab_worker *worker, u64 passed_ns);
unsigned int locklab_rounds_needed(const struct locklab_run *run);
void locklab_make_way(const struct locklab_worker *worker);

/* phases.c */
#define LOCKLAB_PHASES_IN_A_CYCLE 7
void locklab_torture_phase(struct locklab_worker *worker, u64 now_ns);
u32 locklab_some_turns(struct locklab_worker *worker, unsigned int scales);
void locklab_torture_perturb(struct locklab_worker *worker);

/* torture.c */
void locklab_report_collisions(const struct locklab_run *run, struct locklab_output *out);
void locklab_torture_handler(struct locklab_worker *handler);
void locklab_torture_before(struct locklab_worker *worker);
void locklab_torture_inside(struct locklab_worker *worker);

/* summary.c: the sum, or the maximum, of a u64 in each thread's &locklab_worker.own */
u64 locklab_fold(const struct locklab_run *run, size_t offset, bool sum);
#define locklab_total(run, type, field) locklab_fold(run, offsetof(type, field), true)
#define locklab_largest(run, type, field) locklab_fold(run, offsetof(type, field), false)

/* section.c. A visit is what a thread has found on its way in. */
struct locklab_visit {
	u64 counter;
	int owner;
};

struct locklab_visit locklab_enter(struct locklab_worker *worker, struct locklab_section *section);
void locklab_leave(struct locklab_worker *worker, struct locklab_section *section,
		   struct locklab_visit visit);
void locklab_critical_section(struct locklab_worker *worker);
void locklab_dwell(struct locklab_worker *worker);

/**
 * struct locklab_tries - one thread's
 * @begun: how many it has begun
 * @ended: and ended
 * @failed: those without the lock
 * @given_up: those of them that had been told to give up
 * @seen_moves: the watcher's copy of the thread's moves_of(), at the start of a round
 * @seen_try: and of @begun
 * @rounds: how many rounds that try has lasted
 */
struct locklab_tries {
	u64 begun;
	u64 ended;
	u64 failed;
	u64 given_up;

	u64 seen_moves ____cacheline_aligned;
	u64 seen_try;
	unsigned int rounds;
};

/* workloads/tries.c: without &locklab_run.has_tries the first only locks, and the rest are idle */
void locklab_lock_or_try(struct locklab_worker *worker, void (*lock)(void *state, int me, int n),
			 bool (*trylock)(void *state, int me, int n));
void locklab_watch_tries(struct locklab_run *run);
const char *locklab_stall_of_tries(const struct locklab_run *run);
const char *locklab_doubt_of_tries(const struct locklab_run *run);
void locklab_report_tries(const struct locklab_run *run, struct locklab_output *out);

/* workloads/readers.c, for the kinds that have them. Their own state begins with this. */
struct locklab_sides {
	struct locklab_histogram reader_wait;
	struct locklab_histogram writer_wait;
};

void locklab_read_or_write(struct locklab_worker *worker,
			   void (*read)(struct locklab_worker *worker),
			   void (*write)(struct locklab_worker *worker));
u64 locklab_reads(const struct locklab_run *run);
void locklab_report_sides(const struct locklab_run *run, struct locklab_output *out);

static inline struct locklab_worker *locklab_this_worker(void)
{
	return container_of(locklab_self(), struct locklab_worker, thread);
}

static inline u32 locklab_random(struct locklab_worker *worker, u32 below)
{
	return (u64)prandom_u32_state(&worker->random) * below >> 32;
}

/* How many of its operations in 100 only read. */
static inline u64 locklab_read_percent(const struct locklab_worker *worker)
{
	const struct locklab_config *config = &worker->run->config;

	if (config->writers)
		return worker->id < config->writers ? 0 : 100;
	return config->read_percent;
}

/* Another thread's &locklab_worker.own, without a read of the line that its counters are in. */
static inline void *locklab_own_of(const struct locklab_run *run, int id)
{
	return run->worker[id] + 1;
}

/*
 * How many operations a look at all threads now stands for, or 0 if this is no time for one. An
 * operation then looks at no more than a few on average, however many there are.
 */
static inline u32 locklab_survey(struct locklab_worker *worker)
{
	u32 period = worker->run->threads;

	if (period <= LOCKLAB_PEERS)
		return 1;
	if (worker->run->config.mode == LOCKLAB_TORTURE)
		period = DIV_ROUND_UP(period, LOCKLAB_PEERS);
	return locklab_random(worker, period) ? 0 : period;
}

/* Add to a counter that only this thread writes, and others may read at any time. */
static inline void locklab_add(u64 *counter, u64 amount)
{
	WRITE_ONCE(*counter, *counter + amount);
}

static inline void locklab_raise(u64 *maximum, u64 value)
{
	if (value > *maximum)
		WRITE_ONCE(*maximum, value);
}

/* The three moments of an operation: it begins to wait, it is inside, and it is about to leave. */
static inline void locklab_wait_begin(struct locklab_worker *worker, bool reads)
{
	worker->stopwatch.sample.reads = reads;
	/* The wait for nested locks has begun at the outermost. */
	if (worker->outer)
		return;
	__locklab_forget_spins(&worker->thread);
	worker->stopwatch.is_waiting = true;
	if (worker->timed)
		locklab_start_stopwatch(worker);
}

static inline void locklab_wait_end(struct locklab_worker *worker)
{
	if (worker->timed || worker->thread.waits_long)
		locklab_stop_stopwatch(worker);
	worker->stopwatch.is_waiting = false;
}

static inline void locklab_hold_end(struct locklab_worker *worker)
{
	if (worker->timed)
		worker->stopwatch.sample.left_ns = locklab_stopwatch_ns();
}

/* A wait has spun or is to be delayed, by @pauses more than a spin takes. */
static inline void locklab_follow_wait(struct locklab_worker *worker, unsigned int pauses)
{
	struct locklab_stopwatch *watch = &worker->stopwatch;

	if (!worker->thread.has_spun) {
		worker->thread.has_spun = true;
		watch->operations = worker->thread.operations;
		watch->look_at = worker->thread.spins + LOCKLAB_SPINS_UNSEEN;
		watch->gap = 0;
		watch->seen_ns = 0;
	}
	if (unlikely(worker->thread.spins + pauses >= watch->look_at))
		locklab_look_at_wait(worker);
	else
		watch->look_at -= pauses;
}

/* How often the thread has added one to a counter of the run's, if the workload counts. */
static inline u64 locklab_updates_of(const struct locklab_worker *worker)
{
	bool has_readers = worker->run->workload->has_readers;

	return worker->outer_updates +
	       (has_readers ? worker->thread.writes : worker->thread.operations);
}

#endif
