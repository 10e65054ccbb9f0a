// SPDX-License-Identifier: GPL-2.0
/* What a thread does between its operations in each phase of torture, and inside them. */
#include <linux/kernel.h>

#include "harness/report.h"
#include "harness/workload.h"

#define RENDEZVOUS_SPINS 2048
#define LARGEST_PARTY 4
#define SHARED_BYTES (8 * SMP_CACHE_BYTES)
#define LINGER_TURNS 256
#define NAP_US 100

/*
 * Give this CPU a copy of the algorithm's first cache lines. Its loads will
 * then hit while its stores wait in the store buffer for the other copies to
 * go, which is when a missing barrier shows.
 */
static void share_state(const struct locklab_worker *worker)
{
	const struct locklab_run *run = worker->run;

	for (size_t at = 0; at < min_t(size_t, run->state_size, SHARED_BYTES);
	     at += SMP_CACHE_BYTES)
		READ_ONCE(((const char *)worker->state)[at]);
}

/*
 * Meet a few threads of other CPUs, if they come soon, and set off almost together. On a large
 * machine most threads wait for the lock, and come out one by one: so a party is small, and the
 * wait grows with the threads. cpu_relax() would blur the moment of its end.
 */
static void collide(struct locklab_worker *worker, atomic_t *rendezvous)
{
	struct locklab_run *run = worker->run;
	unsigned int cpus = min(run->cpus_used, run->threads), ticket, full, party;
	u32 skew = locklab_some_turns(worker, 9);
	int missing;

	if (cpus < 2)
		return;
	party = min(cpus, worker->phase_index % 2 ? 2U : LARGEST_PARTY);
	ticket = atomic_inc_return(rendezvous);
	full = ticket + (party - ticket % party) % party;
	for (u32 spins = 0; (missing = full - atomic_read(rendezvous)) > 0; spins++) {
		if (spins >= RENDEZVOUS_SPINS * (cpus / 2) || locklab_stopped(run)) {
			/* Give up, and leave an empty room to the next party. */
			atomic_set(rendezvous, full);
			break;
		}
		if (cpus <= LARGEST_PARTY)
			share_state(worker);
	}
	share_state(worker);
	locklab_add(&worker->collisions, 1);
	locklab_add(&worker->collisions_met, missing < (int)party - 1);
	locklab_waste(skew);
}

void locklab_report_collisions(const struct locklab_run *run, struct locklab_output *out)
{
	const struct locklab_worker *worker;
	u64 tried = 0, met = 0;

	for_each_contender(worker, run) {
		tried += READ_ONCE(worker->collisions);
		met += READ_ONCE(worker->collisions_met);
	}
	locklab_out_open(out, "collisions", '{');
	locklab_out_number(out, "tried", tried);
	locklab_out_number(out, "met", met);
	locklab_out_close(out, '}');
}

/* Called in the critical section. After a collision, stay until a second intruder would be in. */
void locklab_torture_inside(struct locklab_worker *worker)
{
	if (worker->phase == LOCKLAB_COLLIDE)
		locklab_waste(LINGER_TURNS);
	else if (worker->phase == LOCKLAB_PERTURB && locklab_random(worker, 2))
		locklab_torture_perturb(worker);
}

static void nap(struct locklab_worker *worker)
{
	if (worker->run->workload->idle) {
		worker->run->workload->idle(worker);
		locklab_expect_unblocked(worker);
		locklab_yield();
	} else {
		locklab_sleep_us(NAP_US);
	}
}

/*
 * Stay in the non-critical section until the phase is over and the others have
 * made progress without this thread. If they cannot, the watcher finds a stall.
 */
static void stay_away(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;
	u64 enough = locklab_operations(run) + 3;

	/* Two absent threads could wait for each other. */
	if (cmpxchg(&run->absent, 0, 1))
		return;
	/* Whoever sees the thread away sees the end of its last operation. */
	smp_store_release(&worker->absences, worker->absences + 1);
	while (worker->phase == LOCKLAB_AWAY || locklab_operations(run) < enough) {
		nap(worker);
		locklab_poll(NULL);
	}
	WRITE_ONCE(worker->absences, worker->absences + 1);
	/* Whoever sees the start of its next operation sees it back. */
	smp_mb();
	WRITE_ONCE(run->absent, 0);
}

/* Where all must take part, one thread only falls far behind. */
static void lag(struct locklab_worker *worker)
{
	locklab_sleep_us(NAP_US * (1 + locklab_random(worker, 8)));
	locklab_pace(worker, locklab_now_ns());
}

/*
 * The timers of all CPUs expire together, but a handler is soon done. So they wait for each other.
 */
void locklab_torture_handler(struct locklab_worker *handler)
{
	locklab_torture_phase(handler, locklab_now_ns());
	handler->thread.observed = handler->phase != LOCKLAB_COLLIDE;
	if (handler->phase != LOCKLAB_FREE)
		collide(handler, &handler->run->handlers_rendezvous);
}

/* Called before each operation. */
void locklab_torture_before(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;

	/* Counting the accesses would take longer than a store buffer needs to drain. */
	worker->thread.observed = worker->phase != LOCKLAB_COLLIDE || run->config.overtakes;
	switch (worker->phase) {
	case LOCKLAB_FREE:
		break;
	case LOCKLAB_COLLIDE:
		collide(worker, &run->rendezvous);
		break;
	case LOCKLAB_PERTURB:
		locklab_torture_perturb(worker);
		break;
	case LOCKLAB_AWAY:
		if (run->threads < 2 ||
		    (run->config.seed + worker->phase_index / LOCKLAB_PHASES_IN_A_CYCLE) %
				    run->threads !=
			    (u64)worker->id)
			break;
		if (run->workload->optional)
			stay_away(worker);
		else
			lag(worker);
		break;
	}
}
