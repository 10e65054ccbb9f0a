// SPDX-License-Identifier: GPL-2.0
/*
 * A ticket lock whose try draws first and looks afterwards. When its number
 * comes up, nobody is there to take the lock or to pass it on.
 */
#include "locks/ticket.c"

struct ticket_try_leaks {
	struct ticket queue;
};

static bool ticket_try_leaks_trylock(struct ticket_try_leaks *l, int me, int n)
{
	/* FLAW: a try that fails keeps this ticket. */
	u32 mine = atomic_fetch_inc_relaxed(&l->queue.next);

	/* Acquire: or the critical section could read before the last owner's writes. */
	return smp_load_acquire(&l->queue.now_serving) == mine;
}

#define ticket_try_leaks_lock ticket_lock
#define ticket_try_leaks_unlock ticket_unlock

LOCKLAB_TRYLOCK(ticket_try_leaks) = {
	.summary = "A try that fails keeps its ticket, and the queue stops there",
	.origin = "A common mistake",
	.init = ticket_init,
	.flaw = LOCKLAB_DEADLOCK,
};
