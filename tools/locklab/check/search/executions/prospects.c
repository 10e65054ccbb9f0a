// SPDX-License-Identifier: GPL-2.0
/*
 * What the threads may still do. The search needs none of this, but to leave hopeless ways early.
 */
#include "check/search/executions/explorer.h"

bool may_start_again(const struct explorer *e, const struct prefix *prefix)
{
	const struct extent *extent = &e->query->extent;
	int thread = prefix->point->call.thread;

	if (e->query->resting >> thread & 1)
		return false;
	if ((extent->threads && !is_among(e->image, thread, extent->threads) &&
	     thread < e->image->threads) ||
	    (extent->runner && prefix->round &&
	     thread != first_in_role(e->image, extent->runner - 1)))
		return false;
	return !prefix->round || (prefix->round < extent->rounds && e->repeats < extent->repeats);
}

bool others_may_write(const struct explorer *e, int thread, const struct location *location)
{
	for (int other = 0; other < e->image->all_threads; other++) {
		const struct prefix *prefix = e->thread[other].at;
		int cpu = prefix->point->cpu;
		u64 writes;

		if (cpu == cpu_of(e->image, thread) ||
		    e->thread[is_dormant(e, other) ? cpu : other].standing >= CUT_OFF)
			continue;
		writes = prefix->point->op.kind == OP_IDLE ? 0 : prefix->point->writes;
		if (may_start_again(e, prefix))
			writes |= e->first[other]->writes;
		if (writes & slot_bit(location))
			return true;
	}
	return false;
}

/* A wait loop can go through these. In the end every try is impatient. */
static bool is_passing_point(const struct explorer *e, const struct point *point)
{
	return point->op.kind == OP_IMPATIENT || point->op.kind == OP_AGAIN ||
	       point->op.kind == OP_FENCE || (point->op.kind == OP_STORE && point->op.sliced) ||
	       (point->op.kind == OP_CRITICAL && is_tentative(e->image, point->call.role));
}

/* A wait that is stuck further on is stuck at the head of its loop too, so only that counts. */
bool is_stuck(struct explorer *e, int thread, bool as_may_be)
{
	struct prefix *prefix = e->thread[thread].at;
	int head = prefix->step;

	/* A thread that has been held back has not tried its turn. */
	if (!prefix->point->heads_loop && !is_gate(e, prefix->point))
		return false;
	do {
		const struct point *point = prefix->point;
		u64 found, new;

		if (is_cut_off(e, prefix))
			return false;
		if (is_passing_point(e, point)) {
			prefix = next_prefix(&e->unfolding, prefix,
					     point->op.kind == OP_IMPATIENT &&
						     point->op.deed != DEED_LOOK);
			continue;
		}
		if (!is_read(&point->op))
			return false;
		if (as_may_be && others_may_write(e, thread, point->location))
			return true;
		found = value_found(e, point, NULL);
		if (op_writes(&point->op, found, &new) && new != found)
			return false;
		/* In the end such a wait goes to sleep. */
		if (point->op.deed == DEED_LOOK && found == point->op.expected)
			return false;
		prefix = next_prefix(&e->unfolding, prefix, found);
	} while (prefix && !prefix->futile);
	return prefix && (prefix->head == head || prefix->point->op.deed == DEED_TURN_AWAY);
}
