// SPDX-License-Identifier: GPL-2.0
/*
 * The big-reader lock: each reader raises a flag on a cache line of its own,
 * so reads on different CPUs move no line at all. The writer pays: it raises
 * its flag, and then waits for every reader's to fall.
 */
#include <locklab/algorithm.h>

struct rw_per_thread_reader {
	int reading;
} ____cacheline_aligned;

struct rw_per_thread {
	int writing;
	struct rw_per_thread_reader reader[];
};

static void rw_per_thread_read_lock(struct rw_per_thread *l, int me, int n)
{
	for (;;) {
		/* Full: a writer that misses this flag must not be missed here. */
		xchg(&l->reader[me].reading, true);
		/* Acquire: or the section could read before the last writer's writes. */
		if (!smp_load_acquire(&l->writing))
			return;
		WRITE_ONCE(l->reader[me].reading, false);
		do
			cpu_relax();
		while (READ_ONCE(l->writing));
	}
}

static void rw_per_thread_read_unlock(struct rw_per_thread *l, int me, int n)
{
	/* Release: or the section could read what the next writer writes. */
	smp_store_release(&l->reader[me].reading, false);
}

static void rw_per_thread_write_lock(struct rw_per_thread *l, int me, int n)
{
	/* Full: a reader that misses this flag must not be missed below. */
	while (xchg(&l->writing, true))
		cpu_relax();
	for (int other = 0; other < n; other++)
		smp_cond_load_relaxed(&l->reader[other].reading, !VAL);
	/* Only the section's writes must follow the readers, and no write passes a wait. */
	barrier();
}

static void rw_per_thread_write_unlock(struct rw_per_thread *l, int me, int n)
{
	/* Release: or the next thread could miss the section's writes. */
	smp_store_release(&l->writing, false);
}

LOCKLAB_RWLOCK(rw_per_thread) = {
	.summary = "A reader writes only its own cache line, and a writer waits for them all",
	.origin = "Hsieh and Weihl, 1992; Linux's big-reader lock",
	.per_thread = sizeof(struct rw_per_thread_reader),
	.claims = LOCKLAB_SOUND,
};
