/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A run and its workers. An engine creates the run, calls locklab_work() on a
 * pinned thread for each worker, calls locklab_watch() from one more, and
 * calls locklab_run_finish() when all have ended. The results then refer to
 * nothing in the algorithm, which may be unloaded.
 */
#ifndef LOCKLAB_RUN_H
#define LOCKLAB_RUN_H

#include <linux/atomic.h>
#include <linux/cache.h>
#include <linux/prandom.h>

#include <locklab/thread.h>

#include "harness/config.h"
#include "harness/counters.h"
#include "harness/histogram.h"
#include "harness/placement.h"
#include "harness/platform.h"
#include "harness/stopwatch.h"

#define LOCKLAB_FAULTS_KEPT 4
#define LOCKLAB_WHERE_SIZE 64
#define LOCKLAB_ASSERTION_SIZE 112

/* Why a run ends. The first reason past LOCKLAB_OVERDUE stays. */
enum locklab_stop {
	LOCKLAB_GOING,
	/* The time is up. The next thread to complete an operation ends the run. */
	LOCKLAB_OVERDUE,
	LOCKLAB_FINISHED,
	LOCKLAB_STALLED,
	LOCKLAB_REQUESTED,
	LOCKLAB_UNDECIDED,
	LOCKLAB_CPU_LOST,
	LOCKLAB_CPU_BLOCKED,
	LOCKLAB_BAD_SEND,
	LOCKLAB_OUTBOX_FULL,
	LOCKLAB_CPU_DENIED,
	LOCKLAB_LEFT_BLOCKED,
	LOCKLAB_SUSPENDED,
	LOCKLAB_ASSERTED,
	LOCKLAB_INIT_OVERDUE,
	LOCKLAB_SLEPT_MASKED,
	LOCKLAB_LEFT_UNMASKED,
};

enum locklab_fault_type {
	LOCKLAB_OVERLAP,
	LOCKLAB_EARLY_EXIT,
	LOCKLAB_BAD_SPLIT,
	LOCKLAB_ITEM_LOST,
	LOCKLAB_ITEM_REPEATED,
	LOCKLAB_TWO_GROUPS,
	LOCKLAB_ASSERTION,
	LOCKLAB_WRITER_INSIDE,
	LOCKLAB_TORN_COPY,
	LOCKLAB_FAILED_ALONE,
};

/* @other is the second thread involved, or -1 if it is not known. */
struct locklab_fault {
	enum locklab_fault_type type;
	int thread;
	int other;
	u64 operation;
	u64 time_ns;
};

enum locklab_phase { LOCKLAB_FREE, LOCKLAB_COLLIDE, LOCKLAB_PERTURB, LOCKLAB_AWAY };

/* What produced a result. */
struct locklab_machine {
	const char *engine;
	char kernel[72];
	char cpu_model[72];
	unsigned int cpus;
	bool emulated;
	bool simulated;
};

/* What one lock protects. @owner is the number of the one inside, plus one. */
struct locklab_section {
	union {
		u64 counter;
		u64 data[LOCKLAB_DATA_WORDS];
	} ____cacheline_aligned;
	int owner;
};

/* A thread's use of its CPU at one moment. */
struct locklab_stamp {
	u64 time_ns;
	struct locklab_usage usage;
};

/**
 * struct locklab_vigil - the evidence for a stall that one who waits with interrupts off has
 * @operations: those of all parties, when it last saw them change
 * @quiet_ns: for how long it has seen no change
 * @rounds: how many have ended in that time
 * @slot: the CPU whose turn it is to poll
 * @polls: that CPU's, when its turn began
 */
struct locklab_vigil {
	u64 operations;
	u64 quiet_ns;
	unsigned int rounds;
	int slot;
	u64 polls;
};

/**
 * struct locklab_worker - a thread or handler of a run; only that writes it, but for the last line
 * @thread: the counters that the algorithm's inlined code keeps
 * @run: the run that it belongs to
 * @id: its number; helpers, or else handlers, come after the threads that take part
 * @state: the lock of its operation; of nested ones, the innermost
 * @section: what that protects
 * @outer: a bit for each lock that it takes before that one
 * @outer_updates: how often it has added one to the counter of such a lock
 * @interrupted: in a handler, the thread of its CPU; otherwise NULL
 * @masked: the harness has interrupts off, by itself or on request; without handlers it pretends
 * @masks_itself: the algorithm has made such a request
 * @exposed: it is in an operation on the handlers' locks, with interrupts on
 * @abandoned: in a handler: it has been ended inside an operation
 * @over_operation: and its thread was @exposed then
 * @vigil: kept while it is @masked, and waits long
 * @cpu: where it is pinned
 * @core: the core of @cpu
 * @node: the NUMA node of @cpu, or one that is only pretended
 * @crowded: it shares @cpu with another worker
 * @timed: the operation under way has been drawn to be timed
 * @phase: what torture does at present
 * @phase_index: how many phases came before
 * @burst: operations between two looks at the clock
 * @paced_ns: the last such look
 * @looked_ns: the last look at the run, from anywhere
 * @random: its stream of the run's seed
 * @probe: if set, sees each access in place of torture
 * @probed: accesses since operation @probed_in began, roughly
 * @probed_in: see @probed
 * @blocked_polls: polls in a row at which the scheduler could not run
 * @blocked_in: the operation that they belong to
 * @blocked_ns: the time since the first of them
 * @late_polls: looks at the clock long after the deadline
 * @glanced_in: the operation in which it has last thought of a glance
 * @glanced_ns: when it first did so in that one
 * @patience: how often locklab_impatient() is yet to say no; -1 once it has said yes
 * @inlined: what the inlined loop was given, while it runs; otherwise its count is 0
 * @inlined_from: the thread's operations before that
 * @stopwatch: times its operations
 * @own: its part of the workload's state
 * @polls: grows while it waits, and so shows the watcher that it runs
 * @site: where it last waited; NULL for the harness's own waits
 * @absences: counts its goings and comings; odd while it stays in its non-critical section
 * @settled: its updates of the run's counter that are visible
 * @collisions: how often torture has made it wait for others
 * @collisions_met: how often at least one came
 * @violations: all that it has seen
 * @faults: the first of them
 * @wait: how long timed operations waited
 * @held: how long they stayed inside
 * @counter: its perf events
 * @where: @site in words, after a stall
 * @asserted: the first assertion that it has seen fail, in words
 * @began: when it was ready to start
 * @ended: when it was done
 * @off_cpu_ns: for how much of the time between these it was kept off @cpu
 * @polls_seen: the watcher's copy of @polls
 * @cpu_is_awake: in the first worker of each CPU: one of them is past the gate
 * @cpu_looked_ns: in the same: the watcher's sum of their @looked_ns
 * @cpu_silent_ns: in the same: how long that has not changed
 */
struct locklab_worker {
	struct locklab_thread thread;
	struct locklab_run *run;
	int id;
	void *state;
	struct locklab_section *section;
	unsigned int outer;
	u64 outer_updates;
	struct locklab_worker *interrupted;
	bool masked;
	bool masks_itself;
	bool exposed;
	bool abandoned;
	bool over_operation;
	struct locklab_vigil vigil;
	int cpu;
	int core;
	int node;
	bool crowded;
	bool timed;
	enum locklab_phase phase;
	u64 phase_index;
	u64 burst;
	u64 paced_ns;
	u64 looked_ns;
	struct rnd_state random;
	void (*probe)(struct locklab_worker *worker, enum locklab_access access);
	u64 probed;
	u64 probed_in;
	unsigned int blocked_polls;
	u64 blocked_in;
	u64 blocked_ns;
	unsigned int late_polls;
	u64 glanced_in;
	u64 glanced_ns;
	int patience;
	struct locklab_burst inlined;
	u64 inlined_from;
	struct locklab_stopwatch stopwatch;

	/* The watcher reads these two together. */
	void *own ____cacheline_aligned;
	u64 polls;
	const struct locklab_site *site;
	unsigned int absences;
	u64 settled;
	u64 collisions;
	u64 collisions_met;
	u64 violations;
	struct locklab_fault faults[LOCKLAB_FAULTS_KEPT];
	struct locklab_histogram wait;
	struct locklab_histogram held;
	struct locklab_counter counter[LOCKLAB_EVENTS];
	char where[LOCKLAB_WHERE_SIZE];
	char asserted[LOCKLAB_ASSERTION_SIZE];
	struct locklab_stamp began;
	struct locklab_stamp ended;
	u64 off_cpu_ns;

	u64 polls_seen ____cacheline_aligned;
	int cpu_is_awake;
	u64 cpu_looked_ns;
	u64 cpu_silent_ns;
};

/**
 * struct locklab_watch - the evidence for a stall
 * @operations: how many there were at the watcher's last look
 * @quiet_since_ns: when it first saw that many
 * @round_since_ns: when the present round began
 * @rounds: how many have ended since @quiet_since_ns
 * @looked_ns: when the last look was
 * @dragging: this round waits for a worker without a CPU
 * @glance_ns: in a benchmark, when a waiting worker is next to count the operations
 * @glanced: how many the last one found
 * @initialising: &locklab_run.initialising at the last look
 * @init_ns: for how long it has been that
 */
struct locklab_watch {
	u64 operations;
	u64 quiet_since_ns;
	u64 round_since_ns;
	unsigned int rounds;
	u64 looked_ns;
	bool dragging;
	u64 glance_ns;
	u64 glanced;
	int initialising;
	u64 init_ns;
};

struct locklab_run {
	/* Written before the start, or once. */
	int stop;
	int threads;
	int workers;
	/* The algorithm's "n", and how many states it has, each @state_size after the last. */
	int parties;
	int locks;
	int handlers;
	bool started;
	bool finished;
	bool opaque;
	bool may_block;
	bool waits_unknown;
	bool waits_blocked;
	bool needs_yields;
	bool evacuated;
	bool left_asleep;
	bool has_tries;
	u64 start_ns;
	u64 deadline_ns;
	u64 end_ns;
	const struct locklab_workload *workload;
	const struct locklab_ops *ops;
	void *state;
	void *shared;
	struct locklab_worker **worker;
	const struct locklab_algorithm *algorithm;
	struct locklab_setup setup;
	struct locklab_config config;
	struct locklab_machine machine;
	int cpus_used;
	size_t state_size;
	u64 off_cpu_ppm;

	/* Copied from the descriptor, for the report. */
	char name[LOCKLAB_NAME_SIZE];
	enum locklab_kind kind;
	enum locklab_flaw flaw;
	enum locklab_family family;

	struct locklab_section section[LOCKLAB_LOCK_CLASSES];

	/* The harness's own meeting points, all outside the critical section. */
	atomic_t rendezvous ____cacheline_aligned;
	atomic_t handlers_rendezvous ____cacheline_aligned;
	atomic_t gathered ____cacheline_aligned;
	unsigned int gatherings;
	atomic_t ready ____cacheline_aligned;
	atomic_t cpus_awake;
	int absent;
	/* The thread whose thread_init is due before the start; @threads once none is. */
	int initialising;

	struct locklab_watch watch ____cacheline_aligned;
	u64 first_loss_ns;
};

/**
 * struct locklab_plan - what an engine has settled before it creates a run
 * @config: the parameters
 * @algorithm: what to run
 * @lock: what it is built on, or NULL
 * @cpus: where, in the order of locklab_order_cpus()
 * @cpu_count: how many
 * @machine: for the result
 * @opaque: the algorithm could hold a kernel lock that locklab_may_schedule() does not see
 * @may_block: for all that is known, its threads could wait with preemption off
 */
struct locklab_plan {
	struct locklab_config config;
	const struct locklab_algorithm *algorithm;
	const struct locklab_algorithm *lock;
	const struct locklab_cpu *cpus;
	unsigned int cpu_count;
	struct locklab_machine machine;
	bool opaque;
	bool may_block;
};

/*
 * Thread i is on CPU i of the plan, wrapping around. In &locklab_run.worker the handlers follow
 * those that have a thread. A party is a thread or handler that makes operations.
 */
#define __for_each_between(w, run, from, to) \
	for (int __id = from; __id < (to) && (w = (run)->worker[__id]); __id++)
#define for_each_worker(w, run) __for_each_between(w, run, 0, (run)->workers)
#define for_each_party(w, run) __for_each_between(w, run, 0, (run)->parties)
#define for_each_handler(w, run) __for_each_between(w, run, (run)->threads, (run)->parties)
#define for_each_contender(w, run) __for_each_between(w, run, 0, (run)->threads)
/* The workers on the run's CPU number @slot, which is below &locklab_run.cpus_used. */
#define for_each_worker_on(w, run, slot)                                          \
	for (int __id = slot; __id < (run)->workers && (w = (run)->worker[__id]); \
	     __id += (run)->cpus_used)

/* run.c */
int locklab_run_create(struct locklab_run **result, const struct locklab_plan *plan,
		       struct locklab_error *error);
void locklab_run_reset_state(struct locklab_run *run);
void locklab_run_stop(struct locklab_run *run, enum locklab_stop why);
void locklab_run_finish(struct locklab_run *run);
void locklab_run_destroy(struct locklab_run *run);

static inline bool locklab_stopped(const struct locklab_run *run)
{
	return READ_ONCE(run->stop) > LOCKLAB_OVERDUE;
}

static inline void *locklab_state_of(const struct locklab_run *run, int lock)
{
	return run->state + lock * run->state_size;
}

/* worker.c: it may end in locklab_exit(); if it returns, the engine calls that */
void locklab_work(struct locklab_worker *worker);
void locklab_wind_up(struct locklab_worker *worker);

/* interrupts.c: call it in an interrupt on the handler's CPU. It may end in locklab_exit(). */
void locklab_handle_interrupt(struct locklab_worker *handler);

static inline struct locklab_worker *locklab_handler_of(const struct locklab_worker *thread)
{
	const struct locklab_run *run = thread->run;

	return thread->id < run->handlers ? run->worker[run->threads + thread->id] : NULL;
}

/* A handler that has returned has no part in a stall. */
static inline bool locklab_is_in_stall(const struct locklab_worker *worker)
{
	return !worker->interrupted || worker->abandoned;
}

/* assertion.c: call init functions between the two. The second describes a failure, if any. */
void locklab_init_begins(void);
const char *locklab_init_ends(void);

/* disturbance.c */
void locklab_clock_in(struct locklab_worker *worker);
void locklab_clock_out(struct locklab_worker *worker);
void locklab_weigh_disturbance(struct locklab_run *run);

/* watch.c */
unsigned int locklab_watch(struct locklab_run *run, u64 now_ns);

#endif
