// SPDX-License-Identifier: GPL-2.0
/*
 * The ticket lock on a machine without fetch-and-add: the number is drawn under
 * a test-and-set lock. Tickets are served in order, but a thread may never get
 * to draw one. At most n are out at a time, so they count modulo n.
 */
#include "locks/tas.c"

struct ticket_no_faa {
	struct tas dispenser;
	int next;
	int now_serving;
};

static int ticket_after(int ticket, int n)
{
	return ticket + 1 < n ? ticket + 1 : 0;
}

static void ticket_no_faa_lock(struct ticket_no_faa *l, int me, int n)
{
	int mine;

	tas_lock(&l->dispenser, me, n);
	mine = READ_ONCE(l->next);
	WRITE_ONCE(l->next, ticket_after(mine, n));
	tas_unlock(&l->dispenser, me, n);

	/* Acquire: or the critical section could read before the last owner's writes. */
	smp_cond_load_acquire(&l->now_serving, VAL == mine);
}

static void ticket_no_faa_unlock(struct ticket_no_faa *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->now_serving, ticket_after(READ_ONCE(l->now_serving), n));
}

LOCKLAB_LOCK(ticket_no_faa) = {
	.summary = "A ticket lock whose numbers are drawn under a test-and-set lock",
	.origin = "Andrews, 1991",
	.family = LOCKLAB_ONE_WORD,
	.claims = LOCKLAB_SOUND,
};
