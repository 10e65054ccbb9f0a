// SPDX-License-Identifier: GPL-2.0
/*
 * Writers first: they queue by ticket, and a reader enters only while that
 * queue is empty. No writer starves, but a stream of them starves the readers.
 */
#include <locklab/algorithm.h>

struct rw_writer_first {
	atomic_t readers;
	atomic_t next;
	u32 now_serving;
};

static void rw_writer_first_read_lock(struct rw_writer_first *l, int me, int n)
{
	for (;;) {
		u32 next;

		/* Full: a writer that misses this reader must not be missed by it. */
		atomic_inc_return(&l->readers);
		next = atomic_read(&l->next);
		/* Acquire: or the section could read before the last writer's writes. */
		if (smp_load_acquire(&l->now_serving) == next)
			return;
		atomic_dec(&l->readers);
		do
			cpu_relax();
		while (READ_ONCE(l->now_serving) != (u32)atomic_read(&l->next));
	}
}

static void rw_writer_first_read_unlock(struct rw_writer_first *l, int me, int n)
{
	/* Release: or the section could read what the next writer writes. */
	atomic_dec_return_release(&l->readers);
}

static void rw_writer_first_write_lock(struct rw_writer_first *l, int me, int n)
{
	/* Full: a reader that misses this ticket must not be missed below. */
	u32 mine = atomic_fetch_inc(&l->next);

	/* Acquire: or the section could read before the last writer's writes. */
	smp_cond_load_acquire(&l->now_serving, VAL == mine);
	atomic_cond_read_relaxed(&l->readers, !VAL);
	/* Only the section's writes must follow the readers, and no write passes a wait. */
	barrier();
}

static void rw_writer_first_write_unlock(struct rw_writer_first *l, int me, int n)
{
	/* Release: or the next thread could miss the section's writes. */
	smp_store_release(&l->now_serving, READ_ONCE(l->now_serving) + 1);
}

LOCKLAB_RWLOCK(rw_writer_first) = {
	.summary = "Writers queue by ticket, and readers enter only while none is queued",
	.origin = "Courtois, Heymans and Parnas, 1971, the second problem",
	.claims = LOCKLAB_SOUND | LOCKLAB_WRITERS_STARVATION_FREE,
};
