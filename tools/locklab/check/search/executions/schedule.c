// SPDX-License-Identifier: GPL-2.0
/*
 * Which thread takes the next step: the first that can.
 *
 * Threads that are alike first pass a gate in the order of their numbers. Any execution is searched
 * in some order of its steps, so with other numbers it is one of those. Any step could be the gate,
 * if it is the same for all. It saves n! executions if they pass it one after the other, as they do
 * the entry to a lock. Where a queue is joined by an atomic operation, that saves as much, and the
 * dead ends between.
 *
 * If only threads that are held back could move, then in this order they cannot. At the entry that
 * is a dead end. But an atomic operation can wait like any read: for ever, or for a write that
 * follows a guess. So there they take that step, and pass over all the writes so far.
 */
#include "check/search/executions/choice.h"

#define STEPS_TO_GATE 64

/* The thread's first atomic operation, if all that it reads before is as in the beginning. */
static const struct op *first_atomic(struct automaton *a, int thread)
{
	u32 node = first_node(a, thread);

	for (int step = 0; step < STEPS_TO_GATE && a->node[node].answers; step++) {
		const struct op *op = &frame_of(a, node)->op;

		if (op->kind == OP_CRITICAL || (op->kind == OP_RMW && !op->sliced))
			return op;
		node = a->node[node].next[0];
	}
	return NULL;
}

/* Each such operation then reads from the one before. */
static bool has_byte_without_store(const struct automaton *a, const struct op *op)
{
	u64 stored = 0;

	for (u32 node = 0; node < a->nodes; node++)
		if (frame_of(a, node)->op.kind == OP_STORE)
			stored = overlay(op, stored, &frame_of(a, node)->op, ~0ULL);
	return stored != mask_of(op->size);
}

const u8 *find_gate(struct automaton *a)
{
	const struct op *one = first_atomic(a, 0), *other = first_atomic(a, 1);

	if (!one || !other || !always_writes(one) || one->address != other->address)
		return NULL;
	return has_byte_without_store(a, one) ? one->address : NULL;
}

/* A thread that is held back waits for one that can never pass. */
static bool is_out_of_order(struct explorer *e)
{
	int last = e->image->threads - 1;

	while (last && !is_held_back(e, last))
		last--;
	for (int thread = 0; thread < last; thread++)
		if (!(e->passed >> thread & 1) && e->thread[thread].standing >= CUT_OFF)
			return true;
	return false;
}

static bool can_move(struct explorer *e, int thread)
{
	const struct thread_state *own = &e->thread[thread];

	if (own->standing >= CUT_OFF || is_interrupted(e, thread) ||
	    (e->guesses && is_parked(e, thread)))
		return false;
	return own->standing == RUNS || has_news(e, own->at->point, own->since);
}

/* Whether a read waits for a write that nobody will make, although it need not. */
static bool waits_in_vain(struct explorer *e)
{
	for (int i = 0; i < e->guesses; i++)
		if (!others_may_write(e, e->x->event[e->guess[i].event].thread,
				      e->guess[i].prefix->point->location))
			return true;
	for (int thread = 0; thread < e->image->all_threads; thread++) {
		const struct thread_state *own = &e->thread[thread];

		if (own->standing == WAITS &&
		    !others_may_write(e, thread, own->at->point->location) &&
		    !has_news(e, own->at->point, own->since) && !is_stuck(e, thread, true))
			return true;
	}
	return false;
}

int next_to_move(struct explorer *e)
{
	int next = NO_THREAD;

	if (waits_in_vain(e) || (e->in_order && is_out_of_order(e)))
		return DEAD_END;
	for (int thread = 0; thread < e->image->all_threads; thread++) {
		if (!can_move(e, thread))
			continue;
		if (!is_held_back(e, thread))
			return thread;
		if (next != DEAD_END)
			next = is_read(&e->thread[thread].at->point->op) ? thread : DEAD_END;
	}
	return next;
}
