// SPDX-License-Identifier: GPL-2.0
/*
 * The ticket lock with a try. A ticket cannot be given back, so a try draws
 * one only if it is the very one that is being served.
 */
#include "locks/ticket.c"

struct ticket_try {
	struct ticket queue;
};

static bool ticket_try_trylock(struct ticket_try *l, int me, int n)
{
	/* Acquire: or the critical section could read before the last owner's writes. */
	u32 serving = smp_load_acquire(&l->queue.now_serving);

	return (u32)atomic_cmpxchg_relaxed(&l->queue.next, serving, serving + 1) == serving;
}

#define ticket_try_lock ticket_lock
#define ticket_try_unlock ticket_unlock

LOCKLAB_TRYLOCK(ticket_try) = {
	.summary = "A ticket lock whose try draws only the ticket that is being served",
	.origin = "Linux 2.6.25, 2008",
	.init = ticket_init,
	.claims = LOCKLAB_IN_ORDER,
};
