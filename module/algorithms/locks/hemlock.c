// SPDX-License-Identifier: GPL-2.0
/*
 * Hemlock: a queue lock with one word for each thread and no nodes. As in CLH,
 * you spin on your predecessor; it hands over through its own word, and waits
 * for you to clear that word before it uses it again.
 */
#include <locklab/algorithm.h>

struct hemlock_thread {
	bool grant;
} ____cacheline_aligned;

struct hemlock {
	struct hemlock_thread *tail;
	struct hemlock_thread thread[];
};

static void hemlock_lock(struct hemlock *l, int me, int n)
{
	/*
	 * Fully ordered: our successor must not see the grant that we gave before,
	 * and with an empty queue this is what acquires the last owner's writes.
	 */
	struct hemlock_thread *prev = xchg(&l->tail, &l->thread[me]);

	if (!prev)
		return;
	/* Acquire: or the critical section could read before the last owner's writes. */
	smp_cond_load_acquire(&prev->grant, VAL);
	WRITE_ONCE(prev->grant, false);
}

static void hemlock_unlock(struct hemlock *l, int me, int n)
{
	struct hemlock_thread *self = &l->thread[me];

	/* Release: or the next owner could miss the critical section's writes. */
	if (cmpxchg_release(&l->tail, self, NULL) == self)
		return;
	/* Release: the same, for a successor that is already waiting. */
	smp_store_release(&self->grant, true);
	smp_cond_load_relaxed(&self->grant, !VAL);
}

LOCKLAB_LOCK(hemlock) = {
	.summary = "A queue lock with one word a thread, handed over with a handshake",
	.origin = "Dice and Kogan, 2021",
	.family = LOCKLAB_QUEUES,
	.per_thread = sizeof(struct hemlock_thread),
	.claims = LOCKLAB_IN_ORDER,
	.max_overtakes = locklab_once_each,
};
