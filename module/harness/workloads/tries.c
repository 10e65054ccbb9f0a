// SPDX-License-Identifier: GPL-2.0
/*
 * What the kinds with tries share. Each attempt is a lock or a try, by the toss of a coin, and an
 * operation goes on until one gets in. So tries that fail are no progress, and hide no deadlock.
 */
#include <linux/kernel.h>

#include "harness/workload.h"

/* A try is patient for fewer than 2 to the power of this many questions. */
#define PATIENCE_SCALES 9

static u64 total(const struct locklab_run *run, size_t offset)
{
	return locklab_fold(run, run->workload->tries_at + offset, true);
}

#define TOTAL(run, field) total(run, offsetof(struct locklab_tries, field))

/* The watcher must not fetch the line that has &locklab_worker.run. */
static struct locklab_tries *tries_of(const struct locklab_run *run,
				      const struct locklab_worker *worker)
{
	return worker->own + run->workload->tries_at;
}

/* Odd if no other thread can be in an operation. It changes when one comes back. */
static unsigned int solitude(const struct locklab_worker *worker)
{
	const struct locklab_run *run = worker->run;

	if (run->handlers)
		return 0;
	if (run->workers == 1)
		return 1;
	if (run->workers > 2 || worker->phase != LOCKLAB_AWAY)
		return 0;
	/* Pairs with the release in stay_away(). */
	return smp_load_acquire(&run->worker[!worker->id]->absences);
}

static bool try_once(struct locklab_worker *worker, bool (*trylock)(void *state, int me, int n))
{
	unsigned int before = solitude(worker);
	struct locklab_run *run = worker->run;
	struct locklab_tries *own = tries_of(run, worker);
	bool entered;

	locklab_add(&own->begun, 1);
	entered = trylock(worker->state, worker->id, run->parties);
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

/* Take the lock in either way. @trylock may be NULL. */
void locklab_lock_or_try(struct locklab_worker *worker, void (*lock)(void *state, int me, int n),
			 bool (*trylock)(void *state, int me, int n))
{
	struct locklab_run *run = worker->run;

	while (run->has_tries) {
		worker->patience = (1 << locklab_random(worker, PATIENCE_SCALES)) - 1;
		if (!trylock || locklab_random(worker, 2))
			break;
		if (try_once(worker, trylock))
			return;
		if (!worker->outer && !worker->masked)
			locklab_expect_unblocked(worker);
		locklab_spin(&worker->thread, NULL);
	}
	lock(worker->state, worker->id, run->parties);
}

static u64 moves_of(const struct locklab_worker *worker)
{
	return READ_ONCE(worker->polls) + READ_ONCE(worker->thread.operations);
}

/*
 * A try may wait for a neighbour that has lost its CPU, so time proves nothing here either. A round
 * ends when every thread has moved, and a try that outlasts many has had every chance to return.
 */
void locklab_watch_tries(struct locklab_run *run)
{
	struct locklab_worker *worker;

	if (!run->has_tries || run->workers > run->threads)
		return;
	for_each_contender(worker, run) {
		const struct locklab_tries *own = tries_of(run, worker);

		if (moves_of(worker) < own->seen_moves + 2)
			return;
	}
	for_each_contender(worker, run) {
		struct locklab_tries *own = tries_of(run, worker);
		u64 begun = READ_ONCE(own->begun);
		bool lasts = begun == own->seen_try && READ_ONCE(own->ended) < begun;

		own->seen_moves = moves_of(worker);
		own->seen_try = begun;
		own->rounds = lasts ? own->rounds + 1 : 0;
		if (own->rounds >= locklab_rounds_needed(run))
			locklab_run_stop(run, LOCKLAB_STALLED);
	}
}

const char *locklab_stall_of_tries(const struct locklab_run *run)
{
	if (TOTAL(run, begun) > TOTAL(run, ended))
		return "a try never returns";
	return NULL;
}

const char *locklab_doubt_of_tries(const struct locklab_run *run)
{
	if (run->has_tries && run->config.nested == 1 && !TOTAL(run, failed))
		return "no try has failed, so they may wait for the owner; see 'locklab check'";
	return NULL;
}

void locklab_report_tries(const struct locklab_run *run, struct locklab_output *out)
{
	if (!run->has_tries)
		return;
	locklab_out_number(out, "tries", TOTAL(run, ended));
	locklab_out_number(out, "failed_tries", TOTAL(run, failed));
	locklab_out_number(out, "waits_given_up", TOTAL(run, given_up));
}
