// SPDX-License-Identifier: GPL-2.0
/*
 * The fair reader-writer lock. One word counts requests and another counts
 * completions, with writers in the low half and readers in the high one. A
 * writer waits for all that came before it, and a reader only for the writers.
 * A carry between the halves does no harm, since both words make the same.
 */
#include <locklab/algorithm.h>

#define RW_TICKET_WRITER 1
#define RW_TICKET_READER 0x10000

struct rw_ticket {
	atomic_t requests;
	atomic_t completions;
};

/* Start just below the wrap of both halves, so that every run and every check crosses it. */
static void rw_ticket_init(void *state, const struct locklab_setup *setup)
{
	struct rw_ticket *l = state;

	atomic_set(&l->requests, -2);
	atomic_set(&l->completions, -2);
}

static void rw_ticket_read_lock(struct rw_ticket *l, int me, int n)
{
	u16 writers = atomic_fetch_add_relaxed(RW_TICKET_READER, &l->requests);

	/* Acquire: or the section could read before the last writer's writes. */
	atomic_cond_read_acquire(&l->completions, (u16)VAL == writers);
}

static void rw_ticket_read_unlock(struct rw_ticket *l, int me, int n)
{
	/* Release: or the section could read what the next writer writes. */
	atomic_fetch_add_release(RW_TICKET_READER, &l->completions);
}

static void rw_ticket_write_lock(struct rw_ticket *l, int me, int n)
{
	int all = atomic_fetch_add_relaxed(RW_TICKET_WRITER, &l->requests);

	/* Acquire: or the section could read before the last writer's writes. */
	atomic_cond_read_acquire(&l->completions, VAL == all);
}

static void rw_ticket_write_unlock(struct rw_ticket *l, int me, int n)
{
	u32 completions = atomic_read(&l->completions);

	/* Release: or the next thread could miss the section's writes. */
	atomic_set_release(&l->completions, completions + RW_TICKET_WRITER);
}

LOCKLAB_RWLOCK(rw_ticket) = {
	.summary = "Readers and writers draw from one queue, and neighbouring readers share",
	.origin = "Mellor-Crummey and Scott, 1991",
	.init = rw_ticket_init,
	.claims = LOCKLAB_IN_ORDER,
	.max_overtakes = locklab_once_each,
};
