// SPDX-License-Identifier: GPL-2.0
/* Before the clock starts, each thread calls the algorithm's thread_init while the others sleep. */
#include <linux/kernel.h>
#include <linux/time64.h>

#include "harness/workload.h"

/* A thread sleeps so long for each turn that comes before its own. */
#define TURN_US 20
#define LONGEST_SLEEP_US 20000
#define LIMIT_NS (10ULL * NSEC_PER_SEC)

/* False if the run is over first. */
static bool await_turn(const struct locklab_worker *worker)
{
	while (!locklab_stopped(worker->run)) {
		/* Pairs with the release in locklab_init_thread(). */
		int before = worker->id - smp_load_acquire(&worker->run->initialising);

		if (!before)
			return true;
		locklab_sleep_us(min(before * TURN_US, LONGEST_SLEEP_US));
	}
	return false;
}

void locklab_init_thread(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;

	if (!run->algorithm->traits->thread_init || worker->id >= run->threads ||
	    !await_turn(worker))
		return;
	for (int lock = 0; lock < run->locks; lock++)
		run->algorithm->traits->thread_init(locklab_state_of(run, lock), worker->id,
						    run->threads);
	locklab_expect_unblocked(worker);
	/* Nothing of that counts towards the first operation. */
	worker->phase = LOCKLAB_FREE;
	worker->phase_index = 0;
	worker->probed = 0;
	/* The next thread sees all that this one has written. */
	smp_store_release(&run->initialising, worker->id + 1);
}

/* The thread is alone, so each two of its polls are a round of watch.c's. */
void locklab_watch_thread_init(struct locklab_run *run, u64 passed_ns)
{
	struct locklab_watch *watch = &run->watch;
	int id = READ_ONCE(run->initialising);
	bool is_blocked;

	if (id == run->threads)
		return;
	watch->init_ns = id == watch->initialising ? watch->init_ns + passed_ns : 0;
	watch->initialising = id;
	/* One that waits with the scheduler shut out ends the run itself, and says so. */
	is_blocked = data_race(run->worker[id]->blocked_polls);
	if (watch->init_ns > LOCKLAB_QUIET_NS && !is_blocked &&
	    READ_ONCE(run->worker[id]->polls) >= 2 * locklab_rounds_needed(run))
		locklab_run_stop(run, LOCKLAB_STALLED);
	else if (watch->init_ns > LIMIT_NS)
		locklab_run_stop(run, LOCKLAB_INIT_OVERDUE);
}
