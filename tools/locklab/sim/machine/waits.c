// SPDX-License-Identifier: GPL-2.0
/*
 * A thread that spins on unchanged lines sleeps until it loses one, and so costs no real time. It
 * must still show the watcher that it waits. So it takes naps, each longer than the last, and the
 * turns that they stand for are added to its spins. A loop that counts its own turns would count
 * too few, so that stays awake for long.
 */
#include <linux/kernel.h>
#include <linux/time64.h>

#include "harness/workload.h"
#include "sim/machine/cores.h"

#define PAUSE_NS 20
#define TURNS_AWAKE 2
#define COUNTED_TURNS_AWAKE 4096
#define LONGEST_NAP_NS (20 * NSEC_PER_USEC)

/* The start has room for every order of the threads. A queue lock keeps that order. */
static u32 jitter_ns(void)
{
	return prandom_u32_state(&sim.random) % (PAUSE_NS * (sim.run->started ? 1 : sim.cores));
}

void stir(struct core *core)
{
	core->stirred = true;
	if (core->naps_from_ns != NEVER_NS)
		wake_at(core, max(sim.current->now_ns, core->naps_from_ns) + jitter_ns());
}

void note_change(const void *address)
{
	if (is_own(sim.current, address))
		return;
	sim.current->turns = 0;
	sim.current->counted = 0;
}

static void nap(struct core *core)
{
	u64 length_ns = (u64)PAUSE_NS << 2 * min(core->turns - TURNS_AWAKE, 8U);
	struct locklab_thread *thread = &core->worker->thread;
	u64 from_ns = core->now_ns;

	core->naps_from_ns = from_ns;
	sleep_until(from_ns + min_t(u64, length_ns, LONGEST_NAP_NS));
	core->naps_from_ns = NEVER_NS;
	/* The harness's own waits are no spins. After a long nap, the next spin polls. */
	if (!thread->spins || thread->calm_from <= thread->operations)
		return;
	thread->spins += (core->now_ns - from_ns) / PAUSE_NS;
	if (core->now_ns - from_ns >= LONGEST_NAP_NS)
		thread->spins |= thread->poll_mask;
}

/* Pauses in a row, with no read between them, are a back-off and no wait. */
static void end_turn(bool pauses)
{
	struct core *core = sim.current;

	if (!core)
		return;
	sim.work_left--;
	core->turns = core->reads ? core->turns + 1 : 0;
	if (core->turns > TURNS_AWAKE && !core->stirred && core->reads == core->reads_before)
		nap(core);
	else if (pauses)
		core->now_ns += PAUSE_NS / 2 + jitter_ns();
	core->reads_before = core->reads;
	core->reads = 0;
	core->stirred = false;
}

void sim_relax(void)
{
	end_turn(true);
}

bool locklab_turned(void)
{
	u64 from_ns = sim.current->now_ns;

	end_turn(false);
	return sim.current->now_ns - from_ns >= LONGEST_NAP_NS;
}

HOOK(void, sim_count, const struct locklab_site *site)
{
	if (sim.current && sim.current->counted++ < COUNTED_TURNS_AWAKE)
		sim.current->turns = 0;
}

/* A loop that neither counts nor pauses has gone round, in a file that ought to pause in waits. */
HOOK(void, sim_look, const struct locklab_site *site)
{
	if (sim.current && locklab_turned())
		locklab_poll(site);
}
