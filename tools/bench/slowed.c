// SPDX-License-Identifier: GPL-2.0
/*
 * A ticket lock whose time grows with STEPS. They are a chain of multiplications, since the time
 * of a few more accesses can double from one run to the next, or vanish in a hand-off.
 */
#include "locks/ticket.c"

#define STEPS 600

struct slowed {
	struct ticket lock;
};

static void slowed_lock(struct slowed *l, int me, int n)
{
	u64 value = me;

	ticket_lock(&l->lock, me, n);
	for (int i = 0; i < STEPS; i++) {
		value *= value;
		asm volatile("" : "+r"(value));
	}
}

static void slowed_unlock(struct slowed *l, int me, int n)
{
	ticket_unlock(&l->lock, me, n);
}

LOCKLAB_LOCK(slowed) = {
	.summary = "A ticket lock with work to do",
	.claims = LOCKLAB_SOUND,
};
