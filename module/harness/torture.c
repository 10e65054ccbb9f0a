// SPDX-License-Identifier: GPL-2.0
/*
 * Torture mode goes through short phases, each of which suits other faults.
 * The threads read the phase from the clock and may disagree for a moment, so
 * no phase counts on all of them taking part.
 */
#include <linux/kernel.h>
#include <linux/processor.h>
#include <linux/time64.h>

#include "harness/report.h"
#include "harness/workload.h"

#define PHASE_NS (4 * NSEC_PER_MSEC)
#define RENDEZVOUS_SPINS 256
#define NAP_US 100

static const enum locklab_phase phases[] = {
	LOCKLAB_FREE,	 LOCKLAB_COLLIDE, LOCKLAB_PERTURB, LOCKLAB_AWAY,
	LOCKLAB_COLLIDE, LOCKLAB_PERTURB, LOCKLAB_FREE,
};

void locklab_torture_phase(struct locklab_worker *worker, u64 now_ns)
{
	u64 index = max_t(s64, now_ns - worker->run->start_ns, 0) / PHASE_NS;

	if (index == worker->phase_index)
		return;
	worker->phase_index = index;
	worker->phase = phases[index % ARRAY_SIZE(phases)];
	worker->thread.countdown = 0;
}

/* Waste up to 2^@scales turns of an empty loop, with each scale as likely as any other. */
static void skew(struct locklab_worker *worker, unsigned int scales)
{
	for (u32 i = locklab_random(worker, 2 << locklab_random(worker, scales)); i; i--)
		barrier();
}

/* Meet one thread from each other CPU, if they come soon, and set off almost together. */
static void collide(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;
	unsigned int party = run->cpus_used, ticket, full;

	if (party < 2)
		return;
	ticket = atomic_inc_return(&run->rendezvous);
	full = ticket + (party - ticket % party) % party;
	for (int spins = 0; (int)(atomic_read(&run->rendezvous) - full) < 0; spins++) {
		if (spins >= RENDEZVOUS_SPINS) {
			/* Give up, and leave an empty room to the next party. */
			atomic_set(&run->rendezvous, full);
			break;
		}
		cpu_relax();
	}
	skew(worker, 10);
}

/* Hold the thread up between two shared accesses, or hand its CPU to another. */
void locklab_torture_perturb(struct locklab_worker *worker)
{
	if (worker->crowded && locklab_random(worker, 2) && locklab_may_schedule())
		locklab_yield();
	else
		skew(worker, 12);
}

static void nap(struct locklab_worker *worker)
{
	if (worker->run->workload->idle) {
		worker->run->workload->idle(worker);
		locklab_yield();
	} else {
		locklab_sleep_us(NAP_US);
	}
}

/*
 * Stay in the non-critical section until the phase is over and the others have
 * got on without this thread. If they cannot, the watcher finds a stall.
 */
static void stay_away(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;
	u64 enough = locklab_operations(run) + 3;

	/* Two absent threads could wait for each other. */
	if (cmpxchg(&run->absent, 0, 1))
		return;
	WRITE_ONCE(worker->away, true);
	while (worker->phase == LOCKLAB_AWAY || locklab_operations(run) < enough) {
		nap(worker);
		locklab_poll(NULL);
	}
	WRITE_ONCE(worker->away, false);
	WRITE_ONCE(run->absent, 0);
}

/* Where all must take part, one thread only falls far behind. */
static void lag(struct locklab_worker *worker)
{
	locklab_sleep_us(NAP_US * (1 + locklab_random(worker, 8)));
	locklab_pace(worker, locklab_now_ns());
}

/* Called before each operation. */
void locklab_torture_before(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;

	switch (worker->phase) {
	case LOCKLAB_FREE:
		break;
	case LOCKLAB_COLLIDE:
		collide(worker);
		break;
	case LOCKLAB_PERTURB:
		locklab_torture_perturb(worker);
		break;
	case LOCKLAB_AWAY:
		if (run->threads < 2 ||
		    (run->config.seed + worker->phase_index / ARRAY_SIZE(phases)) % run->threads !=
			    (u64)worker->id)
			break;
		if (run->workload->optional)
			stay_away(worker);
		else
			lag(worker);
		break;
	}
}
