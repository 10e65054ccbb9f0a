// SPDX-License-Identifier: GPL-2.0
/*
 * RC11, from "Repairing Sequential Consistency in C/C++11" (Lahav, Vafeiadis, Kang, Hur and Dreyer,
 * 2017), whose names it keeps. Each function gives what its relation leads from, to @e.
 *
 * A fence is no event here. All those between two events of a thread are one, which has the number
 * of the later. The axiom against thin air, that sb | rf is acyclic, is left to the search: it
 * holds as long as no read is guessed.
 *
 * RC11 lacks smp_wmb() and smp_rmb(). Here the first releases only earlier writes, and the second
 * acquires only for later reads and releases, so with them hb is not transitive.
 */
#include <linux/minmax.h>

#include "check/model/axioms.h"

static struct view both(struct view a, struct view b)
{
	return (struct view){ a.events | b.events, a.fences | b.fences };
}

static set with_fence(const struct execution *x, unsigned int sorts)
{
	set found = NOTHING;

	for (; sorts; sorts &= sorts - 1)
		found |= x->fenced[__builtin_ctz(sorts)];
	return found & below(x->events);
}

static bool is_atomic(const struct execution *x, int e)
{
	if (!x->event[e].span.count)
		return x->data_is_atomic;
	return !x->event[e].plain || x->plain_is_atomic;
}

/* hb?, to an event that may be none */
static struct view up_to(const struct execution *x, int e)
{
	return e < 0 ? (struct view){} : both(x->derived[e].hb, (struct view){ only(e) });
}

/* [rel] ; ([F] ; sb)? ; rs ; rf, with all that happens before it */
static struct view acquirable(const struct execution *x, int read)
{
	struct view found = {};
	int write;

	for_each_member(write, only_if(is_atomic(x, read), x->event[read].sources))
		found = both(found, x->derived[write].released);
	return found;
}

/* What the reads before an smp_rmb() that precedes @e acquire. */
static struct view past_rmb(const struct execution *x, int e)
{
	struct view found = {};
	int read;

	for_each_member(read, fencerel(x, e, LOCKLAB_RMB) & ~x->writes & ~x->noreturn)
		found = both(found, acquirable(x, read));
	return found;
}

/* &derived.hb has only the part that also leads to all that follows @e. */
static struct view hb(const struct execution *x, int e)
{
	const struct event *event = &x->event[e];
	int read = event->writes && event->paired ? event->read : e;

	if (is_empty(x->fenced[LOCKLAB_RMB]) ||
	    (event->order != LOCKLAB_RELEASE && (has(&x->writes, read) || has(&x->noreturn, read))))
		return x->derived[e].hb;
	return both(x->derived[e].hb, past_rmb(x, e));
}

/* hb?, to the fence before @e. If that is to release, it matters whether it acquires first. */
static struct view at_fence(const struct execution *x, int e, bool acquires)
{
	struct view found = up_to(x, highest(earlier(x, e)));
	int read;

	found.fences |= only_if(x->event[e].fences, only(e));
	if (acquires && x->event[e].fences & ACQUIRING_FENCES)
		for_each_member(read, earlier(x, e) & ~x->writes)
			found = both(found, acquirable(x, read));
	return found;
}

/* rs is [W] ; (sb & loc)? ; [atomic W] ; (rf ; rmw)* */
static struct view released_by(const struct execution *x, int write)
{
	set own = earlier(x, write) | only(write);
	int fence = highest(own & with_fence(x, RELEASING_FENCES));
	int release = highest(own & overlapping(x, write) & x->releases), other;
	struct view found = up_to(x, release);

	if (fence >= 0 || release >= 0)
		found = both(found, past_rmb(x, max(fence, release)));
	for_each_member(other, fencerel(x, write, LOCKLAB_WMB) & x->writes)
		found = both(both(found, x->derived[other].released), (struct view){ only(other) });
	if (fence >= 0)
		found = both(found, at_fence(x, fence, x->event[fence].fences & ACQ_REL_FENCES));
	return x->event[write].paired ? both(found, acquirable(x, x->event[write].read)) : found;
}

/* hb is (sb | sw)+ */
static void derive(struct execution *x, int e)
{
	struct derived *own = &x->derived[e];

	own->hb = at_fence(x, e, true);
	if (has(&x->acquires, e))
		own->hb = both(own->hb, both(acquirable(x, e), past_rmb(x, e)));
	own->released = x->event[e].writes && is_atomic(x, e) ? released_by(x, e) : (struct view){};
}

/* (rf | mo | rb)+ */
static set eco(const struct execution *x, int e)
{
	set found = x->event[e].sources | x->event[e].overwritten;
	int write;

	for_each_member(write, x->event[e].sources)
		found |= x->event[write].overwritten;
	return found;
}

/* Protected data that is not atomic must be ordered by hb, whatever else would forbid a clash. */
static bool counts_for_sc(const struct execution *x, int e)
{
	return x->event[e].span.count || x->data_is_atomic;
}

/* hb & loc | mo | rb */
static set same_location(const struct execution *x, int e)
{
	return only_if(counts_for_sc(x, e),
		       (x->derived[e].hb.events & overlapping(x, e)) | x->event[e].overwritten);
}

/* [SC] ; sb, to something in @view; with @elsewhere, sb \ loc */
static set sc_before(const struct execution *x, struct view view, bool elsewhere)
{
	set found = NOTHING;
	int e;

	for_each_member(e, view.events & x->seq_cst) {
		set ends = view.fences | (view.events & ~only_if(elsewhere, overlapping(x, e)));

		found |= only_if(!is_empty(ends & ~external(x, e) & ~below(e + 1)), only(e));
	}
	return found;
}

static set fences_before(const struct execution *x, set events)
{
	set found = NOTHING;
	int e;

	for_each_member(e, events)
		found |= hb(x, e).fences;
	return found;
}

/* ([SC] | [F] ; hb?) ; scb, where scb is sb | sb \ loc ; hb ; sb \ loc | hb & loc | mo | rb */
static struct view psc_to_access(const struct execution *x, int e)
{
	set fenced = with_fence(x, ALL_FENCES), elsewhere = earlier(x, e) & ~overlapping(x, e);
	int last = highest(elsewhere | (fenced & (earlier(x, e) | only(e))));
	struct view found = { earlier(x, e) | same_location(x, e) };

	found.fences = at_fence(x, e, true).fences | fences_before(x, same_location(x, e));
	if (last >= 0)
		found.events |= sc_before(x,
					  has(&elsewhere, last) ? x->derived[last].hb :
								  at_fence(x, last, true),
					  true);
	return found;
}

/* [SC] ; scb ; hb? | [F] ; (hb | hb ; eco ; hb) */
static struct view psc_to_fence(const struct execution *x, int fence)
{
	const struct view view = at_fence(x, fence, true);
	set events = sc_before(x, view, false), overtaken = NOTHING;
	int e;

	for_each_member(e, view.events) {
		events |= same_location(x, e);
		overtaken |= only_if(counts_for_sc(x, e), eco(x, e));
	}
	return (struct view){ events, (view.fences & ~only(fence)) | fences_before(x, overtaken) };
}

static bool meet(struct view a, struct view b)
{
	return !is_empty((a.events & b.events) | (a.fences & b.fences));
}

/* Take away whatever nothing that is left leads to, until only cycles remain. */
static bool psc_is_acyclic(const struct execution *x)
{
	struct view left = { x->seq_cst & below(x->events), with_fence(x, SC_FENCES) };
	struct view to_access[MAX_EVENTS], to_fence[MAX_EVENTS], before;
	int e;

	for_each_member(e, left.events)
		to_access[e] = psc_to_access(x, e);
	for_each_member(e, left.fences)
		to_fence[e] = psc_to_fence(x, e);
	do {
		before = left;
		for_each_member(e, left.events | left.fences) {
			if (has(&left.fences, e) && !meet(to_fence[e], left))
				left.fences &= ~only(e);
			if (has(&left.events, e) && !meet(to_access[e], left))
				left.events &= ~only(e);
		}
	} while (!is_empty((before.events ^ left.events) | (before.fences ^ left.fences)));
	return !meet(left, left);
}

/* irreflexive hb ; eco?, and acyclic psc. The last event answers for all of psc. */
static bool allows(const struct execution *x, int e)
{
	set before = hb(x, e).events;
	int other;

	if (has(&before, e))
		return false;
	for_each_member(other, before & (x->event[e].span.count ? overlapping(x, e) : x->data)) {
		if (!is_empty(eco(x, other) & only(e)))
			return false;
	}
	return e < x->events - 1 || psc_is_acyclic(x);
}

static bool find_race(struct execution *x, const struct excuses *excuses, int pair[2])
{
	int other;

	for (int e = 0; e < x->events; e++) {
		set rivals = overlapping(x, e) & external(x, e) & ~hb(x, e).events;

		if (!x->event[e].plain)
			continue;
		for_each_member(other, x->event[e].writes ? rivals : rivals & x->writes) {
			pair[0] = e;
			pair[1] = other;
			if (is_empty(hb(x, other).events & only(e)) && !is_covered(excuses, pair))
				return true;
		}
	}
	return false;
}

const struct axioms rc11_axioms = { derive, allows, find_race, .whole_words = true };
