// SPDX-License-Identifier: GPL-2.0
/*
 * Try locks. Each attempt is a lock or a try, by the toss of a coin, and an operation goes on
 * until one gets in. So tries that fail are no progress, and cannot hide a deadlock.
 */
#include <linux/kernel.h>

#include "harness/workload.h"

/* A try is patient for fewer than 2 to the power of this many questions. */
#define PATIENCE_SCALES 9

/**
 * struct tries - one thread's
 * @begun: how many it has begun
 * @ended: and ended
 * @failed: those without the lock
 * @given_up: those of them that had been told to give up
 * @seen_moves: the watcher's copy of the thread's moves_of(), at the start of a round
 * @seen_try: and of @begun
 * @rounds: how many rounds that try has lasted
 */
struct tries {
	u64 begun;
	u64 ended;
	u64 failed;
	u64 given_up;

	u64 seen_moves ____cacheline_aligned;
	u64 seen_try;
	unsigned int rounds;
};

/* Odd if no other thread can be in an operation. It changes when one comes back. */
static unsigned int solitude(const struct locklab_worker *worker)
{
	const struct locklab_run *run = worker->run;

	if (run->workers == 1)
		return 1;
	if (run->workers > 2 || worker->phase != LOCKLAB_AWAY)
		return 0;
	/* Pairs with the release in stay_away(). */
	return smp_load_acquire(&run->worker[!worker->id]->absences);
}

static bool try_once(struct locklab_worker *worker)
{
	unsigned int before = solitude(worker);
	struct locklab_run *run = worker->run;
	struct tries *own = worker->own;
	bool entered;

	locklab_add(&own->begun, 1);
	entered = run->ops->trylock(run->state, worker->id, run->threads);
	locklab_add(&own->ended, 1);
	if (entered)
		return true;
	locklab_add(&own->failed, 1);
	if (worker->patience < 0) {
		locklab_add(&own->given_up, 1);
	} else if (before % 2) {
		/* If the try has met the other thread, the next load finds that one back. */
		smp_mb();
		if (solitude(worker) == before)
			locklab_fault(worker, LOCKLAB_FAILED_ALONE, -1);
	}
	return false;
}

static void operate(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;

	locklab_wait_begin(worker, false);
	for (;;) {
		worker->patience = (1 << locklab_random(worker, PATIENCE_SCALES)) - 1;
		if (locklab_random(worker, 2)) {
			run->ops->lock(run->state, worker->id, run->threads);
			break;
		}
		if (try_once(worker))
			break;
		locklab_expect_unblocked(worker);
		locklab_spin(&worker->thread, NULL);
	}
	locklab_wait_end(worker);
	locklab_critical_section(worker);
	locklab_hold_end(worker);
	run->ops->unlock(run->state, worker->id, run->threads);
}

static u64 moves_of(const struct locklab_worker *worker)
{
	return READ_ONCE(worker->polls) + READ_ONCE(worker->thread.operations);
}

/*
 * A try may wait for a neighbour that has lost its CPU, so time proves nothing here either. A round
 * ends when every thread has moved, and a try that outlasts many has had every chance to return.
 */
static void watch(struct locklab_run *run)
{
	struct locklab_worker *worker;

	if (run->workers > run->threads)
		return;
	for_each_contender(worker, run) {
		const struct tries *own = worker->own;

		if (moves_of(worker) < own->seen_moves + 2)
			return;
	}
	for_each_contender(worker, run) {
		struct tries *own = worker->own;
		u64 begun = READ_ONCE(own->begun);
		bool lasts = begun == own->seen_try && READ_ONCE(own->ended) < begun;

		own->seen_moves = moves_of(worker);
		own->seen_try = begun;
		own->rounds = lasts ? own->rounds + 1 : 0;
		if (own->rounds >= locklab_rounds_needed(run))
			locklab_run_stop(run, LOCKLAB_STALLED);
	}
}

static const char *stall_reason(const struct locklab_run *run)
{
	if (locklab_total(run, struct tries, begun) > locklab_total(run, struct tries, ended))
		return "a try never returns";
	return NULL;
}

static const char *doubt(const struct locklab_run *run)
{
	if (!locklab_total(run, struct tries, failed))
		return "no try has failed, so they may wait for the owner; see 'locklab check'";
	return NULL;
}

static void report(const struct locklab_run *run, struct locklab_output *out)
{
	locklab_out_number(out, "tries", locklab_total(run, struct tries, ended));
	locklab_out_number(out, "failed_tries", locklab_total(run, struct tries, failed));
	locklab_out_number(out, "waits_given_up", locklab_total(run, struct tries, given_up));
}

static bool has_operations(const struct locklab_ops *ops)
{
	return ops->lock && ops->unlock && ops->trylock;
}

const struct locklab_workload locklab_trylock_workload = {
	.has_operations = has_operations,
	.own_size = sizeof(struct tries),
	.operate = operate,
	.report = report,
	.doubt = doubt,
	.stall_reason = stall_reason,
	.watch = watch,
	.counts = true,
	.optional = true,
};
