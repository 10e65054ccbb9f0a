// SPDX-License-Identifier: GPL-2.0
/* A witness made into an execution again, byte by byte, and held against the axioms. */
#include <stdlib.h>

#include "check/model/witness.h"

/* The acts @from up to @to as events. Whatever came before them counts as the initial state. */
struct rebuilt {
	const struct witness *w;
	enum locklab_model model;
	const struct amendments *amendments;
	struct execution *x;
	int from;
	int to;
	const u8 *word[MAX_EVENTS];
	int words;
	u16 fences[MAX_ALL_THREADS];
	u8 read_at_step[MAX_ALL_THREADS][SET_SIZE];
	/* For each act its first event, and for each event its act. */
	int *event;
	int act[MAX_EVENTS];
};

static struct span span_of(struct rebuilt *r, const struct op *op)
{
	int offset = shift_of(op->address) / 8, i = 0;

	while (i < r->words && r->word[i] != op->address - offset)
		i++;
	if (i == r->words) {
		r->word[r->words++] = op->address - offset;
		add_cells(r->x, op->address - offset, 0x1ff, 0);
	}
	return (struct span){ MAX_CELLS * i + offset, op->size };
}

static set events_of(const struct rebuilt *r, int thread, set steps)
{
	set events = NOTHING;
	int step;

	for_each_member(step, steps)
		events |= only(r->read_at_step[thread][step]);
	return events;
}

static void add_half(struct rebuilt *r, int i, const struct op *op, bool write)
{
	const struct act *act = &r->w->act[i];
	u16 *fences = &r->fences[act->cpu];
	int e = act->section ?
			add_data_access(r->x, act->cpu, write, fences) :
			add_access(r->x, act->cpu, op, span_of(r, op), act->found, write, fences);
	struct event *event = &r->x->event[e];

	r->act[e] = i;
	if (e == r->event[i])
		r->read_at_step[act->thread][act->step] = e;
	event->addr = events_of(r, act->thread, act->on.addr);
	event->settled = events_of(r, act->thread, act->on.settled);
	if (!write)
		return;
	event->data = events_of(r, act->thread, act->on.data);
	event->ctrl = events_of(r, act->thread, act->on.ctrl);
	note_own_dependency(r->x, e, op);
}

/*
 * A state search knows no dependencies. But what it finds stays possible if each access is as
 * strong as on x86, which orders all that a dependency could.
 */
static void make_strong(struct op *op)
{
	static const u8 orders[] = {
		[OP_LOAD] = LOCKLAB_ACQUIRE,
		[OP_STORE] = LOCKLAB_RELEASE,
		[OP_RMW] = LOCKLAB_FULL,
	};

	if (op->kind == OP_STORE && op->order == LOCKLAB_SEQ_CST)
		op->after |= fence_mask(LOCKLAB_MB);
	if (is_access(op))
		op->order = orders[op->kind];
}

/* In an interleaving a store-exclusive is a cmpxchg, which may read another write than its load. */
static bool is_reserved(struct rebuilt *r, const struct act *act)
{
	int load = reservation_for(r->x, act->cpu, &act->op, span_of(r, &act->op));

	return load >= 0 && act_writes(act) &&
	       !memcmp(act->source, r->w->act[r->act[load]].source, act->op.size * sizeof(int));
}

/* A machine must allow whatever a search through states has found in its name. */
static bool is_judged_by_machine(const struct rebuilt *r)
{
	return is_hardware(r->model) && !r->amendments;
}

static void add_act(struct rebuilt *r, int i)
{
	const struct act *act = &r->w->act[i];
	struct op op = act->op;

	if (r->amendments && act->site)
		amend(&op, act->site, r->amendments);
	map_to_machine(&op, r->model);
	if (!has_axioms(r->w->model) && !is_judged_by_machine(r))
		make_strong(&op);
	r->event[i] = r->x->events;
	r->fences[act->cpu] = join_fences(r->fences[act->cpu], fence_of(&op));
	if (act->section || (act_reads(act) && !is_reserved(r, act)))
		add_half(r, i, &op, false);
	if (act->section || act_writes(act))
		add_half(r, i, &op, !act->reads_only);
}

static bool lands_before(const struct rebuilt *r, int first, int second)
{
	const struct act *a = &r->w->act[r->act[first]], *b = &r->w->act[r->act[second]];

	return a->lands != b->lands ? a->lands < b->lands : a < b;
}

static void connect(struct rebuilt *r, int e)
{
	const struct event *event = &r->x->event[e];
	const struct act *act = &r->w->act[r->act[e]];
	u8 at[MAX_CELLS] = {};

	for (int byte = 0; byte < event->span.count; byte++) {
		const struct cell *cell = &r->x->cell[event->span.first + byte];

		for (int i = 1; i < cell->versions; i++) {
			int write = cell->version[i].write;

			if (event->writes ? lands_before(r, write, e) :
					    r->act[write] == act->source[byte])
				at[byte] = i;
		}
	}
	connect_event(r->x, e, at);
}

static void connect_clash(struct rebuilt *r, const struct clash *clash)
{
	if (clash->from >= r->from && clash->to >= r->from && clash->from < r->to &&
	    clash->to < r->to)
		connect_data(r->x, conflict_between(r->event[clash->from], r->event[clash->to],
						    clash->how, r->w->act[clash->to].reads_only));
}

/*
 * No relation leads back across a moment at which every store has landed, so a long interleaving
 * can be judged in parts that end at such moments. A part without one ends when it is full.
 */
static int end_of_part(const struct witness *w, int from)
{
	int events = 0, pending = from, end = from, i;

	for (i = from; i < w->acts; i++) {
		const struct act *act = &w->act[i];

		events += 2 * act->section + act_reads(act) + act_writes(act);
		if (events > MAX_EVENTS)
			return end > from ? end : i;
		if (act_writes(act) && act->lands > pending)
			pending = act->lands;
		if (pending <= i && !has_axioms(w->model))
			end = i + 1;
		/* What follows an execution that was searched for as a whole is an interleaving. */
		if (i + 1 == w->cycle_from)
			end = i + 1;
	}
	return i;
}

/*
 * With strong accesses Linux's model still allows more than tso, so a repair would get fences that
 * it does not need. Arm's, with ldapr and stlr, is tso. But the races are those of Linux.
 */
static const struct axioms *axioms_for(const struct rebuilt *r)
{
	if (r->model == LOCKLAB_TSO && r->amendments && r->w->race[0] == r->w->race[1])
		return axioms_of(LOCKLAB_ARMV8);
	return axioms_of(is_judged_by_machine(r) ? r->model : r->w->model);
}

static bool part_is_allowed(struct rebuilt *r)
{
	const struct axioms *axioms = axioms_for(r);
	int pair[2];

	r->x->data_is_atomic = r->w->data_is_atomic;
	r->x->plain_is_atomic = r->w->plain_is_atomic;
	for (int i = r->from; i < r->to; i++)
		add_act(r, i);
	for (int e = 0; e < r->x->events; e++)
		if (r->x->event[e].writes)
			connect(r, e);
	for (int e = 0; e < r->x->events; e++)
		if (!r->x->event[e].writes)
			connect(r, e);
	for (int i = 0; i < r->w->clashes; i++)
		connect_clash(r, &r->w->clash[i]);
	return is_allowed(r->x, axioms) &&
	       (r->w->race[0] == r->w->race[1] || axioms->find_race(r->x, NULL, pair));
}

bool witness_is_allowed(const struct witness *w, enum locklab_model model,
			const struct amendments *amendments)
{
	int *event = xcalloc(w->acts + 1, sizeof(*event));
	bool allowed = true;

	for (int from = 0, to; allowed && from < w->acts; from = to) {
		struct rebuilt r = { w,	   model,	  amendments, xcalloc(1, sizeof(*r.x)),
				     from, .event = event };

		to = end_of_part(w, from);
		r.to = to;
		allowed = part_is_allowed(&r);
		execution_free(r.x);
	}
	free(event);
	return allowed;
}
