// SPDX-License-Identifier: GPL-2.0
/*
 * One word: a bit for the writer, and above it a count of readers. A reader
 * counts itself in at once, and a writer needs the whole word to be zero. So
 * readers that keep overlapping shut a writer out for ever.
 */
#include <locklab/algorithm.h>

#define RW_COUNTER_WRITER 1
#define RW_COUNTER_READER 2

struct rw_counter {
	atomic_t word;
};

static void rw_counter_read_lock(struct rw_counter *l, int me, int n)
{
	/* Acquire: or the section could read before the last writer's writes. */
	if (!(atomic_fetch_add_acquire(RW_COUNTER_READER, &l->word) & RW_COUNTER_WRITER))
		return;
	/* Acquire: the same, for the writer that was inside. */
	atomic_cond_read_acquire(&l->word, !(VAL & RW_COUNTER_WRITER));
}

static void rw_counter_read_unlock(struct rw_counter *l, int me, int n)
{
	/* Release: or the section could read what the next writer writes. */
	atomic_fetch_sub_release(RW_COUNTER_READER, &l->word);
}

static void rw_counter_write_lock(struct rw_counter *l, int me, int n)
{
	/* Acquire: or the section could read before the last writer's writes. */
	while (atomic_cmpxchg_acquire(&l->word, 0, RW_COUNTER_WRITER)) {
		cpu_relax();
		atomic_cond_read_relaxed(&l->word, !VAL);
	}
}

static void rw_counter_write_unlock(struct rw_counter *l, int me, int n)
{
	/* Release: or the next thread could miss the section's writes. */
	atomic_fetch_sub_release(RW_COUNTER_WRITER, &l->word);
}

LOCKLAB_RWLOCK(rw_counter) = {
	.summary = "One word counts the readers, and a writer waits until it is zero",
	.origin = "Courtois, Heymans and Parnas, 1971",
	.claims = LOCKLAB_SOUND | LOCKLAB_READERS_STARVATION_FREE,
};
