// SPDX-License-Identifier: GPL-2.0
/*
 * Torture mode goes through short phases, each of which suits other faults.
 * The threads read the phase from the clock and may disagree for a moment, so
 * no phase counts on all of them taking part. Nothing here waits for another thread.
 */
#include <linux/kernel.h>
#include <linux/time64.h>

#include "harness/workload.h"

#define PHASE_NS (4 * NSEC_PER_MSEC)
/* A simulated run is short, and must still go through all phases. */
#define SIMULATED_PHASE_NS (NSEC_PER_MSEC / 2)

static const enum locklab_phase phases[LOCKLAB_PHASES_IN_A_CYCLE] = {
	LOCKLAB_FREE,	 LOCKLAB_COLLIDE, LOCKLAB_PERTURB, LOCKLAB_AWAY,
	LOCKLAB_COLLIDE, LOCKLAB_PERTURB, LOCKLAB_COLLIDE,
};

void locklab_torture_phase(struct locklab_worker *worker, u64 now_ns)
{
	u64 passed_ns = max_t(s64, now_ns - worker->run->start_ns, 0);
	u64 index = passed_ns / (worker->run->machine.simulated ? SIMULATED_PHASE_NS : PHASE_NS);

	if (index == worker->phase_index)
		return;
	worker->phase_index = index;
	worker->phase = phases[index % ARRAY_SIZE(phases)];
	worker->thread.countdown = 0;
}

/* Fewer than 2^@scales, with each scale as likely as any other. */
u32 locklab_some_turns(struct locklab_worker *worker, unsigned int scales)
{
	return locklab_random(worker, 2 << locklab_random(worker, scales));
}

/*
 * Hold the thread up between two shared accesses, or hand its CPU to another. An owner without a
 * CPU would never get one back from waiters that have preemption off, so first see how they wait.
 */
void locklab_torture_perturb(struct locklab_worker *worker)
{
	if (worker->crowded && locklab_random(worker, 2) && locklab_may_leave(worker) &&
	    !READ_ONCE(worker->run->waits_unknown))
		locklab_yield();
	else
		locklab_waste(locklab_some_turns(worker, 12));
}
