// SPDX-License-Identifier: GPL-2.0
/*
 * A count that is positive for readers and negative for writers. The two sides
 * look so alike that they were given one function, and now writers share too.
 */
#include <locklab/algorithm.h>

struct rw_two_writers {
	atomic_t count;
};

static void rw_two_writers_join(struct rw_two_writers *l, int side)
{
	int seen = atomic_read(&l->count);

	/* FLAW: a writer must wait for zero, and not just for the readers to go. */
	while (seen * side < 0 || !atomic_try_cmpxchg(&l->count, &seen, seen + side)) {
		cpu_relax();
		seen = atomic_read(&l->count);
	}
}

static void rw_two_writers_read_lock(struct rw_two_writers *l, int me, int n)
{
	rw_two_writers_join(l, 1);
}

static void rw_two_writers_read_unlock(struct rw_two_writers *l, int me, int n)
{
	atomic_dec_return(&l->count);
}

static void rw_two_writers_write_lock(struct rw_two_writers *l, int me, int n)
{
	rw_two_writers_join(l, -1);
}

static void rw_two_writers_write_unlock(struct rw_two_writers *l, int me, int n)
{
	atomic_inc_return(&l->count);
}

LOCKLAB_RWLOCK(rw_two_writers) = {
	.summary = "A writer joins a writer as a reader joins a reader",
	.origin = "A group lock mistaken for a reader-writer lock",
	.claims = LOCKLAB_PROGRESS,
	.flaw = LOCKLAB_UNSAFE,
};
