// SPDX-License-Identifier: GPL-2.0
/*
 * The Linux kernel memory model, without RCU and spinlocks. Read it beside the kernel's
 * tools/memory-model/linux-kernel.cat, whose names it keeps. Each function gives the events that
 * its relation leads from, to @e. In &struct derived,
 *
 *	ordered is ppo			strong is strong-fence
 *	cumulative is cumul-fence+	seen is cumul-fence* ; rfe?
 *
 * The orderings of C11 mean what a compiler would make of them here: a fence acquires for the reads
 * before it or releases for the writes after it. A seq_cst access is an acquire or a release, and
 * strongly fenced only from earlier ones of its like and from acquires.
 */
#include <string.h>

#include "check/model/linux.h"

static set acq_po(const struct execution *x, int e)
{
	return (earlier(x, e) & x->acquires) | (fencerel(x, e, LOCKLAB_ACQUIRE_FENCE) & ~x->writes);
}

static set po_rel(const struct execution *x, int e)
{
	if (x->event[e].order == LOCKLAB_RELEASE)
		return earlier(x, e);
	return x->event[e].writes ? fencerel(x, e, LOCKLAB_RELEASE_FENCE) : NOTHING;
}

/* It does not order the read of an atomic operation that returns nothing. */
static set rmb(const struct execution *x, int e)
{
	set reads = ~x->writes & ~x->noreturn;

	return has(&reads, e) ? fencerel(x, e, LOCKLAB_RMB) & reads : NOTHING;
}

static set wmb(const struct execution *x, int e)
{
	return x->event[e].writes ? fencerel(x, e, LOCKLAB_WMB) & x->writes : NOTHING;
}

/* The fences for atomics order nothing that lies between them and the atomic operation. */
static set mb(const struct execution *x, int e)
{
	set found = fencerel(x, e, LOCKLAB_MB);
	int next = -1, last;

	if (x->event[e].seq_cst)
		found |= (earlier(x, e) & x->seq_cst) | acq_po(x, e);
	if (x->fences & (BIT(LOCKLAB_BEFORE_ATOMIC) | BIT(LOCKLAB_AFTER_ATOMIC)))
		next = highest(x->atomic & (earlier(x, e) | only(e)));
	if (next < 0)
		return found;
	found |= fencerel(x, next, LOCKLAB_BEFORE_ATOMIC);
	last = highest(x->atomic & fencerel(x, e, LOCKLAB_AFTER_ATOMIC));
	return last < 0 ? found : found | earlier(x, last) | only(last);
}

set linux_nonrw_fence(const struct execution *x, int e)
{
	return x->derived[e].strong | po_rel(x, e) | acq_po(x, e);
}

set linux_fence(const struct execution *x, int e)
{
	return linux_nonrw_fence(x, e) | wmb(x, e) | rmb(x, e);
}

/* (addr | data | ctrl) ; [W] | overwrite & int */
static set to_w(const struct execution *x, int e)
{
	const struct event *event = &x->event[e];

	return event->addr | event->data | event->ctrl | (earlier(x, e) & overlapping(x, e));
}

/* addr ; [R] | (addr | data) ; [Marked] ; rfi */
static set to_r(const struct execution *x, int e)
{
	set found = x->event[e].addr;
	int other;

	for_each_member(other, x->event[e].sources & earlier(x, e) & x->marked)
		found |= x->event[other].addr | x->event[other].data;
	/* Beyond the published model: an atomic operation on part of a word, and a load of more. */
	for_each_member(other, x->atomic & x->writes & earlier(x, e) & overlapping(x, e))
		found |= only_if(x->event[other].span.count < x->event[e].span.count, only(other));
	return found;
}

static set rfe(const struct execution *x, int e)
{
	return x->event[e].sources & external(x, e) & x->marked;
}

static set ppo(const struct execution *x, int e)
{
	return (x->event[e].writes ? to_w(x, e) : to_r(x, e)) | linux_fence(x, e);
}

/* ((rfe? ; (strong-fence | po-rel) | wmb) ; (rf ; rmw)*)+ */
static set cumul_fences(const struct execution *x, int e)
{
	const struct event *event = &x->event[e];
	set found = union_of(x->derived, seen, (x->derived[e].strong | po_rel(x, e)) & x->marked);
	set before = wmb(x, e) & x->marked & ~found;

	found |= before;
	if (event->writes && event->paired)
		before |= x->event[event->read].sources;
	return found | union_of(x->derived, cumulative, before);
}

void linux_derive(struct execution *x, int e)
{
	struct derived *own = &x->derived[e];

	own->strong = mb(x, e);
	if (!has(&x->marked, e))
		return;
	own->ordered = ppo(x, e) & x->marked;
	own->cumulative = cumul_fences(x, e);
	own->seen = only(e) | own->cumulative | rfe(x, e) |
		    union_of(x->derived, cumulative, rfe(x, e));
}

/* prop is (overwrite & ext)? ; seen. This is its first part, from @thread to any of @seen. */
static __always_inline set prop(const struct execution *x, set thread, set seen)
{
	return (seen | union_of(x->event, overwritten, seen & x->writes & ~thread)) & thread &
	       x->marked;
}

/* For each thread, the events that prop is known to lead to; so a walk looks at nothing twice. */
struct walk {
	set fenced;
	set seen_by_fenced;
	set seen_by[MAX_ALL_THREADS];
};

static void begin_walk(struct walk *walk, const struct execution *x)
{
	memset(walk, 0, offsetof(struct walk, seen_by) + x->threads * sizeof(set));
}

/* hb is ppo | rfe | (prop \ id) & int; pb is prop ; strong-fence ; hb*. To any of @events. */
static set hb_or_pb(const struct execution *x, set events, struct walk *walk)
{
	set found = union_of(x->derived, ordered, events);
	set fenced = union_of(x->derived, strong, events) & x->marked & ~walk->fenced;
	set by_fenced = union_of(x->derived, seen, fenced) & ~walk->seen_by_fenced;

	walk->fenced |= fenced;
	walk->seen_by_fenced |= by_fenced;
	for (int thread = 0; thread < x->threads; thread++) {
		set all = x->thread[thread], own = events & all, seen;

		if (!is_empty(by_fenced))
			found |= prop(x, all, by_fenced);
		if (is_empty(own))
			continue;
		seen = union_of(x->derived, seen, own) & ~walk->seen_by[thread];
		walk->seen_by[thread] |= seen;
		found |= union_of(x->event, sources, own & ~x->writes) & ~all & x->marked;
		found |= prop(x, all, seen) & ~events;
	}
	return found;
}

static set walk_back(const struct execution *x, set fresh, set goal)
{
	set reached = NOTHING;
	struct walk walk;

	begin_walk(&walk, x);
	for (; !is_empty(fresh) && is_empty(fresh & goal); fresh &= ~reached) {
		reached |= fresh;
		fresh = hb_or_pb(x, fresh, &walk);
	}
	return reached | fresh;
}

set linux_xbstar(const struct execution *x, set events)
{
	return walk_back(x, events, NOTHING);
}

/* acyclic hb; acyclic pb. Any cycle of the two together is one or the other. */
static bool allows(const struct execution *x, int e)
{
	struct walk first;
	set reached;

	begin_walk(&first, x);
	reached = walk_back(x, hb_or_pb(x, only(e), &first), only(e));
	return !has(&reached, e);
}

const struct axioms linux_axioms = { linux_derive, allows, linux_find_race, true, true };
