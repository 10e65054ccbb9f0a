// SPDX-License-Identifier: GPL-2.0
/* A witness made into an execution again, byte by byte. */
#include "check/model/rebuild.h"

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
	if (r->added)
		r->fences[act->cpu] = join_fences(r->fences[act->cpu], r->added[i]);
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
int end_of_part(const struct witness *w, int from)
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

void rebuild(struct rebuilt *r)
{
	r->x = xcalloc(1, sizeof(*r->x));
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
}
