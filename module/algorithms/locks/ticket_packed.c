// SPDX-License-Identifier: GPL-2.0
/*
 * The ticket lock with both counters in one word, so that drawing a ticket also tells whose turn
 * it is. The next ticket is the upper half, whose carry falls out of the word.
 */
#include <locklab/algorithm.h>

#define ONE_TICKET BIT(16)

struct ticket_packed {
	union {
		atomic_t tickets;
		u16 half[2];
	};
};

static u16 *now_serving(struct ticket_packed *l)
{
	return &l->half[__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__];
}

/* Start just below the wrap, so that every run and every check crosses it. */
static void ticket_packed_init(void *state, const struct locklab_setup *setup)
{
	struct ticket_packed *l = state;

	atomic_set(&l->tickets, 0xfffefffe);
}

static void ticket_packed_lock(struct ticket_packed *l, int me, int n)
{
	/* Acquire: or the critical section could read before the last owner's writes. */
	u32 drawn = atomic_fetch_add_acquire(ONE_TICKET, &l->tickets);
	u16 mine = drawn / ONE_TICKET;

	if ((u16)drawn == mine)
		return;
	/* Acquire: the same, for an owner that came before this ticket's turn. */
	smp_cond_load_acquire(now_serving(l), VAL == mine);
}

static void ticket_packed_unlock(struct ticket_packed *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(now_serving(l), READ_ONCE(*now_serving(l)) + 1);
}

LOCKLAB_LOCK(ticket_packed) = {
	.summary = "A ticket lock in one word: drawing a number also tells whose turn it is",
	.origin = "Linux 2.6.25, 2008",
	.family = LOCKLAB_QUEUES,
	.init = ticket_packed_init,
	.claims = LOCKLAB_IN_ORDER,
	.max_overtakes = locklab_once_each,
};
