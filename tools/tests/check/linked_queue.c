// SPDX-License-Identifier: GPL-2.0
/* A doubly linked queue that a waiter can leave, like Linux's optimistic spin queue. */
#include <locklab/algorithm.h>

struct link {
	struct link *ahead;
	struct link *behind;
	int granted;
};

struct linked_queue {
	struct link *last;
	struct link link[];
};

/* Take the successor off @own; or, if there is none, make @instead the last. */
static struct link *detach_successor(struct linked_queue *q, struct link *own, struct link *instead)
{
	struct link *behind = NULL;

	while (READ_ONCE(q->last) != own || cmpxchg(&q->last, own, instead) != own) {
		if (READ_ONCE(own->behind))
			behind = xchg(&own->behind, NULL);
		if (behind)
			break;
		cpu_relax();
	}
	return behind;
}

/* Returns false if the lock came first. */
static bool step_out(struct linked_queue *q, struct link *own, struct link *ahead)
{
	struct link *behind;

	while (cmpxchg(&ahead->behind, own, NULL) != own) {
		/* Pairs with the grant. */
		if (smp_load_acquire(&own->granted))
			return false;
		cpu_relax();
		ahead = READ_ONCE(own->ahead);
	}
	behind = detach_successor(q, own, ahead);
	if (behind) {
		WRITE_ONCE(behind->ahead, ahead);
		WRITE_ONCE(ahead->behind, behind);
	}
	return true;
}

static bool join(struct linked_queue *q, struct link *own, bool patient)
{
	struct link *ahead;

	WRITE_ONCE(own->granted, false);
	WRITE_ONCE(own->behind, NULL);
	ahead = xchg(&q->last, own);
	if (!ahead)
		return true;
	WRITE_ONCE(own->ahead, ahead);
	/* Whoever finds the second link may replace the first. */
	smp_wmb();
	WRITE_ONCE(ahead->behind, own);
	/* Pairs with the grant. */
	while (!smp_load_acquire(&own->granted)) {
		if (!patient && locklab_impatient())
			return !step_out(q, own, ahead);
		cpu_relax();
	}
	return true;
}

static void linked_queue_lock(struct linked_queue *q, int me, int n)
{
	join(q, &q->link[me], true);
}

static bool linked_queue_trylock(struct linked_queue *q, int me, int n)
{
	return join(q, &q->link[me], false);
}

static void linked_queue_unlock(struct linked_queue *q, int me, int n)
{
	struct link *behind = detach_successor(q, &q->link[me], NULL);

	if (behind)
		WRITE_ONCE(behind->granted, true);
}

LOCKLAB_TRYLOCK(linked_queue) = { .per_thread = sizeof(struct link) };
