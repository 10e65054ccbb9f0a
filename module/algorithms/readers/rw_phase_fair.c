// SPDX-License-Identifier: GPL-2.0
/*
 * Phase-fair: readers and writers take turns, and each turn of the readers
 * lets in all that wait. So a reader waits for one writer at most. The writer
 * at the head of the queue marks the low bits of the readers' count. Its mark
 * differs from the last writer's, so a slow reader still sees that one go.
 */
#include <locklab/algorithm.h>

#define PHASE_FAIR_READER 0x100
#define PHASE_FAIR_MARKS 3
#define PHASE_FAIR_MARK(ticket) (1 + (ticket) % 2)

struct rw_phase_fair {
	atomic_t readers_in;
	atomic_t readers_out;
	atomic_t next;
	u32 now_serving;
};

static void rw_phase_fair_read_lock(struct rw_phase_fair *l, int me, int n)
{
	/* Acquire: or the section could read before the last writer's writes. */
	int mark = atomic_fetch_add_acquire(PHASE_FAIR_READER, &l->readers_in) & PHASE_FAIR_MARKS;

	if (!mark)
		return;
	/* Acquire: the same, for the writer that has left this mark. */
	atomic_cond_read_acquire(&l->readers_in, (VAL & PHASE_FAIR_MARKS) != mark);
}

static void rw_phase_fair_read_unlock(struct rw_phase_fair *l, int me, int n)
{
	/* Release: or the section could read what the next writer writes. */
	atomic_fetch_add_release(PHASE_FAIR_READER, &l->readers_out);
}

static void rw_phase_fair_write_lock(struct rw_phase_fair *l, int me, int n)
{
	u32 mine = atomic_fetch_inc_relaxed(&l->next);
	int readers;

	/* Acquire: or the section could read before the last writer's writes. */
	smp_cond_load_acquire(&l->now_serving, VAL == mine);
	readers = atomic_fetch_add_relaxed(PHASE_FAIR_MARK(mine), &l->readers_in);
	atomic_cond_read_relaxed(&l->readers_out, VAL == readers);
	/* Only the section's writes must follow the readers, and no write passes a wait. */
	barrier();
}

static void rw_phase_fair_write_unlock(struct rw_phase_fair *l, int me, int n)
{
	u32 mine = READ_ONCE(l->now_serving);

	/* Release: or the readers could miss the section's writes. */
	atomic_fetch_sub_release(PHASE_FAIR_MARK(mine), &l->readers_in);
	/* Release: or the next writer could miss them, or find this mark. An atomic is slower. */
	smp_store_release(&l->now_serving, mine + 1);
}

LOCKLAB_RWLOCK(rw_phase_fair) = {
	.summary = "Readers and writers alternate, so a reader waits for one writer at most",
	.origin = "Brandenburg and Anderson, 2010",
	.claims = LOCKLAB_FAIR,
};
