// SPDX-License-Identifier: GPL-2.0
/* Where an access stands among the others to its cells, and its events. */
#include "check/search/executions/choice.h"

/* Coherence: a thread never goes back behind what it has read or written. */
struct choice choice_for(const struct explorer *e, int thread)
{
	struct choice c = { thread, e->thread[thread].at, span_of(e, e->thread[thread].at->point) };
	const set *own = &e->x->thread[c.prefix->point->cpu];

	for (int i = 0; i < c.span.count; i++) {
		const struct version *version = cell_of(e, &c, i)->version;
		int at = cell_of(e, &c, i)->versions - 1;

		while (at && !has(own, version[at].write) && is_empty(version[at].readers & *own))
			at--;
		c.least[i] = at;
	}
	return c;
}

static bool is_latest(const struct explorer *e, const struct choice *c)
{
	for (int i = 0; i < c->span.count; i++)
		if (c->at[i] != cell_of(e, c, i)->versions - 1)
			return false;
	return true;
}

bool splits_atomic(const struct explorer *e, const struct choice *c)
{
	for (int i = 0; i < c->span.count; i++)
		if (is_glued(e->x, cell_of(e, c, i), c->at[i]))
			return true;
	return false;
}

bool has_news(const struct explorer *e, const struct point *point, int since)
{
	struct span span = span_of(e, point);
	set accesses = NOTHING;

	for (int i = 0; i < span.count; i++)
		accesses |= e->x->cell[span.first + i].accesses;
	return !is_empty(accesses & e->x->writes & ~e->x->thread[point->cpu] & ~below(since));
}

static inline set reads_at(const struct explorer *e, int thread, set steps)
{
	set reads = NOTHING;
	int step;

	if (likely(is_empty(steps)))
		return NOTHING;
	for_each_member(step, steps)
		reads |= only(e->taken[thread][step].event);
	return reads;
}

void note_dependencies(struct explorer *e, int thread, int event)
{
	const struct dependencies *on = &e->thread[thread].at->on;
	struct event *own = &e->x->event[event];

	if (!e->axioms->has_dependencies)
		return;
	own->addr = reads_at(e, thread, on->addr);
	own->settled = reads_at(e, thread, on->settled);
	if (!own->writes)
		return;
	own->data = reads_at(e, thread, on->data);
	own->ctrl = reads_at(e, thread, on->ctrl);
	note_own_dependency(e->x, event, &e->thread[thread].at->point->op);
}

int add_half(struct explorer *e, const struct choice *c, bool write)
{
	int event = add_access(e->x, c->prefix->point->cpu, &c->prefix->point->op, c->span,
			       c->found, write, &e->thread[c->thread].fences);

	note_dependencies(e, c->thread, event);
	return event;
}

bool connect_last(struct explorer *e, const struct choice *c, int event)
{
	bool latest = is_latest(e, c);

	connect_event(e->x, event, c->at);
	e->axioms->derive(e->x, event);
	e->result.steps += !latest;
	return latest || allows_event(e->x, e->axioms, event);
}
