// SPDX-License-Identifier: GPL-2.0
/* The cores, as coroutines. Those that are to run wait in a binary heap, by their clocks. */
#include <sys/mman.h>
#include <ucontext.h>

#include "base/base.h"
#include "native/child.h"
#include "sim/machine/cores.h"

#define GUARD_SIZE (64 << 10)
#define SWITCH_WORK 16

/* Or else the compiler would keep values in registers that it sees such a function leave alone. */
#define SWITCHES __attribute__((__noipa__))

struct sim sim;

static void (*core_main)(struct core *core);
static void *outside[5];

static void put(struct core *core, int at)
{
	sim.queue[at] = core;
	core->place = at + 1;
}

static void rise(struct core *core, int at)
{
	for (; at && sim.queue[(at - 1) / 2]->now_ns > core->now_ns; at = (at - 1) / 2)
		put(sim.queue[(at - 1) / 2], at);
	put(core, at);
}

static struct core *take_earliest(void)
{
	struct core *earliest = sim.queue[0], *last = sim.queue[--sim.queued];
	int at = 0;

	for (int child = 1; child < sim.queued; at = child, child = 2 * at + 1) {
		child += child + 1 < sim.queued &&
			 sim.queue[child + 1]->now_ns < sim.queue[child]->now_ns;
		if (sim.queue[child]->now_ns >= last->now_ns)
			break;
		put(sim.queue[child], at);
	}
	put(last, at);
	earliest->place = 0;
	return earliest;
}

void wake_at(struct core *core, u64 ns)
{
	if (ns >= core->now_ns)
		return;
	core->now_ns = ns;
	rise(core, core->place ? core->place - 1 : sim.queued++);
}

static SWITCHES void __noreturn jump_to(void **target)
{
	__builtin_longjmp(target, 1);
}

static SWITCHES void switch_from(void **here)
{
	sim.work_left -= SWITCH_WORK;
	sim.current = sim.queued ? take_earliest() : NULL;
	blame_thread(sim.current && sim.current->worker ? sim.current->id : -1);
	if (!__builtin_setjmp(here))
		jump_to(sim.current ? sim.current->jump : outside);
}

void sleep_until(u64 ns)
{
	struct core *core = sim.current;

	core->now_ns = ns;
	if (ns < others_ns())
		return;
	if (ns != NEVER_NS)
		rise(core, sim.queued++);
	switch_from(core->jump);
}

static void coroutine(void)
{
	if (!__builtin_setjmp(sim.current->jump))
		jump_to(outside);
	core_main(sim.current);
	sleep_until(NEVER_NS);
}

static SWITCHES void create(struct core *core)
{
	static ucontext_t context;
	u8 *area = mmap(NULL, GUARD_SIZE + STACK_SIZE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1,
			0);

	if (area == MAP_FAILED || mprotect(area + GUARD_SIZE, STACK_SIZE, PROT_READ | PROT_WRITE))
		fail(STATUS_CANNOT, "no memory for a thread's stack");
	core->stack = area + GUARD_SIZE;
	core->naps_from_ns = NEVER_NS;
	rise(core, sim.queued++);
	getcontext(&context);
	/* At one depth, all stacks would compete for a few sets of the real caches. */
	context.uc_stack = (stack_t){ .ss_sp = core->stack,
				      .ss_size = STACK_SIZE - core->id % 64 * SMP_CACHE_BYTES };
	makecontext(&context, coroutine, 0);
	sim.current = core;
	if (!__builtin_setjmp(outside))
		setcontext(&context);
}

void run_cores(void (*main)(struct core *core))
{
	core_main = main;
	for (int i = 0; i < sim.cores; i++)
		create(&sim.core[i]);
	switch_from(outside);
}
