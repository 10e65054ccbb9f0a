// SPDX-License-Identifier: GPL-2.0
/*
 * Which later writes of a thread may take effect before one of its reads. This walks the automaton
 * and not its unfolding, since most ways meet again. It knows only the plainest orderings, so it
 * may name a write that turns out not to pass.
 */
#include "check/search/executions/explorer.h"

/* Places to look at, before any write is assumed to pass. */
#define MAX_PLACES 2000
/* What it costs to follow a load, in steps of the search. */
#define STEPS_ON_A_TRAIL 4

/* A thread at @point, whose operation the read at @load @changes. @trail follows that read. */
struct prospect {
	u32 trail;
	u16 load;
	u16 point;
	u16 round;
	u16 changes;
};

struct lookahead {
	struct explorer *explorer;
	struct intern seen;
	u64 slots;
};

static void look_at(struct lookahead *ahead, struct prospect here);

static void look_past(struct lookahead *ahead, struct prospect here, u64 answer)
{
	struct unfolding *u = &ahead->explorer->unfolding;
	const struct point *point = &u->automaton->point[here.point];
	struct prospect next = {
		.load = here.load,
		.point = point_after(u, point, answer),
		.round = here.round + (point->op.kind == OP_IDLE),
	};

	if (next.point == NO_POINT)
		return;
	if (here.trail != NO_TRAIL) {
		struct dependency found = follow_trail(u->frames, here.trail, answer);

		next.trail = found.trail;
		next.changes = found.changes;
	}
	look_at(ahead, next);
}

static void look_past_read(struct lookahead *ahead, struct prospect here, const struct point *point)
{
	const struct op *op = &point->op;
	struct window *window = point->window;
	const struct values *values = is_scratch(op, point->location) ? &window->answers :
									&window->guesses;
	bool bars = op->order == LOCKLAB_FULL ||
		    (op->order == LOCKLAB_ACQUIRE && here.changes & CHANGES_ADDRESS);
	u64 new;

	rely_on_guesses(ahead->explorer, window);
	for (int i = 0; i < values->count; i++)
		if (!bars || (op->kind == OP_RMW && !op_writes(op, values->value[i], &new)))
			look_past(ahead, here, values->value[i]);
}

static bool ends_walk(const struct explorer *e, struct prospect here, const struct op *op)
{
	return here.changes & CHANGES_ALL || (fence_of(op) | op->before) & 1 << LOCKLAB_MB ||
	       op->kind == OP_ERROR || op->kind == OP_DONE ||
	       (op->kind == OP_IDLE && here.round >= e->query->extent.rounds);
}

static void look_at(struct lookahead *ahead, struct prospect here)
{
	struct explorer *e = ahead->explorer;
	const struct point *points = e->unfolding.automaton->point, *point = &points[here.point];
	const struct op *op = &point->op;
	u32 known = ahead->seen.count;

	if (known == MAX_PLACES)
		ahead->slots = ~0ULL;
	if (!~ahead->slots || ends_walk(e, here, op) ||
	    intern(&ahead->seen, &here, sizeof(here)) < known)
		return;
	e->result.steps += here.trail == NO_TRAIL ? 1 : STEPS_ON_A_TRAIL;
	e->guess_steps++;
	if ((op->kind == OP_STORE || op->kind == OP_RMW) && !here.changes &&
	    !is_release(op->order) && op->order != LOCKLAB_FULL &&
	    !is_scratch(op, point->location) && !overlap(op, &points[here.load].op))
		ahead->slots |= slot_bit(point->location);
	if (is_read(op)) {
		look_past_read(ahead, here, point);
		return;
	}
	for (int answer = op->kind == OP_IDLE ? roles_of(e->image, point->call.thread) :
						1 + is_question(op);
	     answer--;)
		look_past(ahead, here, answer);
}

static struct prospect prospect_at(const struct explorer *e, const struct prefix *prefix,
				   const struct prefix *load)
{
	const struct point *points = e->unfolding.automaton->point;
	struct prospect here = {
		.load = load->point - points,
		.point = prefix->point - points,
		.round = prefix->round,
		.changes = has(&prefix->on.addr, load->step) * CHANGES_ADDRESS |
			   has(&prefix->on.data, load->step) * CHANGES_VALUE |
			   has(&prefix->on.ctrl, load->step) * CHANGES_COURSE,
	};

	for (int i = 0; i < prefix->influences; i++)
		if (prefix->influence[i].load == load)
			here.trail = prefix->influence[i].trail;
	return here;
}

static u64 passing_from(struct explorer *e, struct prospect here)
{
	u32 known = e->passers.count, id = intern(&e->passers, &here, sizeof(here));
	struct lookahead ahead = { e };

	if (id == known) {
		e->unfolding.learnt++;
		look_at(&ahead, here);
		intern_clear(&ahead.seen);
		array_append(e->passing, known, ahead.slots);
	}
	return e->passing[id];
}

/* Nothing that a handler does depends on a load of its thread's, nor the other way round. */
static u64 passing_of_partner(struct explorer *e, const struct prefix *load)
{
	const struct prefix *prefix = e->thread[partner_of(e->image, load->point->call.thread)].at;
	const struct point *points = e->unfolding.automaton->point;

	return passing_from(e, (struct prospect){ NO_TRAIL, load->point - points,
						  prefix->point - points, prefix->round });
}

u64 passing_writes(struct explorer *e, const struct prefix *prefix, const struct prefix *load)
{
	if (!prefix || prefix->futile || is_cut_off(e, prefix) || prefix->fences & 1 << LOCKLAB_MB)
		return 0;
	return (has(&prefix->always, load->step) ? 0 :
						   passing_from(e, prospect_at(e, prefix, load))) |
	       (e->query->across_interrupts ? passing_of_partner(e, load) : 0);
}
