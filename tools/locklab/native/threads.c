// SPDX-License-Identifier: GPL-2.0
/* The pthreads of a run, and the thread that watches them. */
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <sys/time.h>
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/string.h>
#include <linux/time64.h>

#include "base/base.h"
#include "base/cpus.h"
#include "base/interrupt.h"
#include "harness/report.h"
#include "native/child.h"

#define STACK_SIZE (256 << 10)
/* Of a kthread's 16 KiB, an interrupt and the scheduler may need the rest. */
#define TRIAL_STACK_SIZE (14 << 10)
#define INIT_SECONDS 3
/* How long a thread may take to end, before it is moved to a CPU that is known to have time. */
#define EVACUATION_NS NSEC_PER_SEC
#define SEE_OFF_US 500
/* A thread that does not run there either, this many times over, is asleep. */
#define ASLEEP_LOOKS 2
#define ASLEEP "%s: thread %d sleeps in a system call, and nothing wakes it: is a wake-up lost?"

/* A thread loops if it got a CPU between this many looks, and this much time, all for nothing. */
#define LOOK_NS (100 * NSEC_PER_MSEC)
#define LOOPING_LOOKS 8
#define LOOPING_NS NSEC_PER_SEC

/* A worker's thread, and the watchdog's notes on it. */
struct thread {
	pthread_t id;
	bool ended;
	u64 signs;
	u64 cpu_ns;
	u64 wasted_ns;
	unsigned int wasted_looks;
};

static __thread struct locklab_thread *self;
static struct thread *threads;
static atomic_t running;
static sem_t gate, summons;
static bool is_trial;

struct locklab_thread *locklab_self(void)
{
	return self;
}

struct locklab_thread *locklab_probed(void)
{
	return self && self->observed ? self : NULL;
}

void locklab_wait_at_gate(void)
{
	while (sem_wait(&gate))
		;
}

void locklab_open_gate(void)
{
	for (int i = atomic_read(&running); i > 0; i--)
		sem_post(&gate);
}

void locklab_wake_watcher(void)
{
	sem_post(&summons);
}

/* The thread sleeps until the process ends, since others may still point into its stack. */
void locklab_exit(struct locklab_worker *worker)
{
	locklab_wind_up(worker);
	WRITE_ONCE(threads[worker->id].ended, true);
	/* Fully ordered, so the report sees all that the thread wrote. */
	atomic_dec_return(&running);
	for (;;)
		pause();
}

/* @function calls the algorithm. */
static void call_algorithm(void (*function)(void *argument), void *argument)
{
	if (is_trial)
		call_on_stack(TRIAL_STACK_SIZE, function, argument);
	else
		function(argument);
}

static void work_to_the_end(void *worker)
{
	locklab_work(worker);
	locklab_exit(worker);
}

static void *work(void *argument)
{
	struct locklab_worker *worker = argument;

	self = &worker->thread;
	catch_mishaps_of_thread(worker->id);
	call_algorithm(work_to_the_end, worker);
	return NULL;
}

static int start_thread(struct locklab_worker *worker)
{
	pthread_attr_t attributes;
	cpu_set_t cpu;
	int err;

	CPU_ZERO(&cpu);
	CPU_SET(worker->cpu, &cpu);
	pthread_attr_init(&attributes);
	err = pthread_attr_setstacksize(&attributes, STACK_SIZE)		  ?:
		      pthread_attr_setaffinity_np(&attributes, sizeof(cpu), &cpu) ?:
		      pthread_create(&threads[worker->id].id, &attributes, work, worker);
	pthread_attr_destroy(&attributes);
	return err;
}

/* The harness can end a thread only in a wait or a probe. Catch one that comes to neither. */
static void look_for_loop(const struct locklab_worker *worker)
{
	struct thread *thread = &threads[worker->id];
	u64 signs = READ_ONCE(worker->thread.operations) + READ_ONCE(worker->polls) +
		    READ_ONCE(worker->thread.spins) + READ_ONCE(worker->probed);
	u64 before_ns = thread->cpu_ns;

	if (signs != thread->signs || READ_ONCE(thread->ended)) {
		thread->signs = signs;
		thread->cpu_ns = 0;
		thread->wasted_ns = 0;
		thread->wasted_looks = 0;
		return;
	}
	thread->cpu_ns = cpu_time_ns(thread->id);
	if (!before_ns || thread->cpu_ns == before_ns)
		return;
	thread->wasted_ns += thread->cpu_ns - before_ns;
	if (++thread->wasted_looks >= LOOPING_LOOKS && thread->wasted_ns >= LOOPING_NS)
		pthread_kill(thread->id, SIGNAL_LOOPING);
}

static void look_for_loops(const struct locklab_run *run, u64 now_ns)
{
	int initialising = READ_ONCE(run->initialising);
	static u64 looked_ns;
	const struct locklab_worker *worker;

	if (now_ns < looked_ns + LOOK_NS)
		return;
	looked_ns = now_ns;
	if (initialising < run->threads)
		look_for_loop(run->worker[initialising]);
	else if (READ_ONCE(run->started))
		for_each_worker(worker, run)
			look_for_loop(worker);
}

static void watch(struct locklab_run *run)
{
	for (;;) {
		u64 now_ns = monotonic_ns(),
		    pause_ns = locklab_watch(run, now_ns) * (u64)NSEC_PER_USEC;
		u64 until_ns = now_ns + min_t(u64, pause_ns, LOOK_NS);

		if (!pause_ns)
			return;
		if (interrupted())
			locklab_run_stop(run, LOCKLAB_REQUESTED);
		look_for_loops(run, now_ns);
		sem_clockwait(&summons, CLOCK_MONOTONIC,
			      &(struct timespec){ until_ns / NSEC_PER_SEC,
						  until_ns % NSEC_PER_SEC });
	}
}

/* A thread cannot end on a CPU that a real-time task owns. The caller's CPU is not such a one. */
static void evacuate(struct locklab_run *run)
{
	cpu_set_t here;

	CPU_ZERO(&here);
	CPU_SET(sched_getcpu(), &here);
	WRITE_ONCE(run->evacuated, true);
	for (int id = 0; id < run->workers; id++)
		pthread_setaffinity_np(threads[id].id, sizeof(here), &here);
}

static u64 cpu_time_of_all(const struct locklab_run *run)
{
	u64 sum_ns = 0;

	for (int id = 0; id < run->workers; id++)
		sum_ns += cpu_time_ns(threads[id].id);
	return sum_ns;
}

/* It sleeps in the algorithm, and whoever was to wake it has ended. */
static void leave_asleep(struct locklab_run *run, struct locklab_error *error)
{
	struct locklab_worker *worker;

	for_each_worker(worker, run) {
		if (READ_ONCE(threads[worker->id].ended))
			continue;
		if (run->stop != LOCKLAB_FINISHED)
			_exit(locklab_refuse(error, STATUS_CANNOT, ASLEEP, run->name, worker->id));
		worker->ended = worker->began;
	}
}

static void see_off(struct locklab_run *run, struct locklab_error *error)
{
	u64 patience_ns = monotonic_ns() + (run->stop == LOCKLAB_CPU_DENIED ? 0 : EVACUATION_NS);
	u64 used_ns = 0;
	int idle = 0;

	/* Pairs with the decrement in locklab_exit(). */
	while (atomic_read_acquire(&running)) {
		u64 now_ns = monotonic_ns();

		if (now_ns >= patience_ns) {
			idle = cpu_time_of_all(run) == used_ns ? idle + 1 : 0;
			used_ns = cpu_time_of_all(run);
			if (idle == ASLEEP_LOOKS) {
				leave_asleep(run, error);
				break;
			}
			evacuate(run);
			patience_ns = now_ns + EVACUATION_NS;
		}
		look_for_loops(run, now_ns);
		usleep(SEE_OFF_US);
	}
	/* Each needs a CPU once more, when the process ends. */
	evacuate(run);
}

struct creation {
	const struct locklab_plan *plan;
	struct locklab_error *error;
	struct locklab_run *run;
};

/* The algorithm's init function runs in here, so the time is limited. */
static void create(void *argument)
{
	struct itimerval limit = { .it_value.tv_sec = INIT_SECONDS }, none = {};
	struct creation *creation = argument;

	setitimer(ITIMER_VIRTUAL, &limit, NULL);
	if (locklab_run_create(&creation->run, creation->plan, creation->error))
		_exit(STATUS_CANNOT);
	setitimer(ITIMER_VIRTUAL, &none, NULL);
}

void native_child(const void *plan, FILE *out, struct last_words *words)
{
	struct creation creation = { plan, &words->error };
	struct seq_file file = { out };
	struct locklab_worker *worker;
	struct locklab_run *run;

	catch_mishaps(words);
	call_algorithm(create, &creation);
	run = creation.run;
	threads = xcalloc(run->workers, sizeof(*threads));
	atomic_set(&running, run->workers);
	sem_init(&gate, 0, 0);
	sem_init(&summons, 0, 0);
	for_each_worker(worker, run) {
		errno = start_thread(worker);
		if (errno)
			_exit(locklab_refuse(&words->error, STATUS_CANNOT,
					     "cannot start thread %d of %d on CPU %d: %m",
					     worker->id, run->workers, worker->cpu));
	}
	watch(run);
	locklab_open_gate();
	see_off(run, &words->error);
	locklab_run_finish(run);
	if (locklab_report_json(run, &file) || fflush(out))
		_exit(locklab_refuse(&words->error, STATUS_CANNOT, "no memory for the result"));
	_exit(STATUS_OK);
}

void trial_child(const void *plan, FILE *out, struct last_words *words)
{
	is_trial = true;
	words->small_stack = true;
	native_child(plan, out, words);
}
