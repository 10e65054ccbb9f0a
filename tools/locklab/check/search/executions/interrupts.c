// SPDX-License-Identifier: GPL-2.0
/*
 * Handlers in executions. A handler's events are those of its thread, so the two have one program
 * order, and the fences of one stand before the accesses of the other. But each has its own steps,
 * by which dependencies are known, so none leads from one to the other but through memory.
 */
#include <linux/minmax.h>

#include "check/search/executions/explorer.h"

static void hand_over_fences(struct explorer *e, int thread)
{
	swap(e->thread[thread].fences, e->thread[partner_of(e->image, thread)].fences);
}

/* The step with which the handler has ended becomes that with which it starts again. */
void interrupt(struct explorer *e, int thread)
{
	int handler = partner_of(e->image, thread), steps = e->thread[handler].steps;
	int last = max(steps - 1, 0);
	const struct taken ending = e->taken[handler][last];

	hand_over_fences(e, thread);
	e->thread[handler].steps = last;
	start_in_each_role(e, handler, e->x->events);
	e->taken[handler][last] = ending;
	e->thread[handler].steps = steps;
	hand_over_fences(e, thread);
}

void return_from_interrupt(struct explorer *e, int handler)
{
	hand_over_fences(e, handler);
	go_on(e, handler, e->x->events, 0, NULL);
	hand_over_fences(e, handler);
}
