// SPDX-License-Identifier: GPL-2.0
/*
 * Data races in the Linux kernel memory model; the names are those of linux-kernel.cat.
 *
 * Everywhere else a plain access counts as a marked one without ordering. That gives the right
 * executions unless there is a race, and then the compiler could do anything.
 */
#include "check/model/linux.h"

static set w_pre_bounded(const struct execution *x, int e)
{
	return (only(e) | x->event[e].addr | linux_fence(x, e)) & x->marked;
}

static set r_pre_bounded(const struct execution *x, int e)
{
	set rmb = only_if(!has(&x->noreturn, e),
			  fencerel(x, e, LOCKLAB_RMB) & ~x->writes & ~x->noreturn);

	return (only(e) | x->event[e].addr | linux_nonrw_fence(x, e) | rmb) & x->marked;
}

static set w_post_bounded(const struct execution *x, set events)
{
	set found = NOTHING;
	int e;

	for (; !is_empty(events); events &= ~found) {
		found |= events;
		for_each_member(e, events & x->writes)
			events |= only_if(x->event[e].paired, x->event[x->event[e].read].sources);
	}
	for_each_member(e, found & x->marked)
		events |= only(e) | linux_fence(x, e);
	return events;
}

static set r_post_bounded(const struct execution *x, set events)
{
	set reads = ~x->writes & ~x->noreturn, found = events;
	int e;

	for_each_member(e, events) {
		found |= linux_nonrw_fence(x, e);
		found |= only_if(has(&reads, e), fencerel(x, e, LOCKLAB_RMB) & ~x->noreturn);
	}
	return found;
}

/* ww-vis or wr-vis, given what @e is pre-bounded by. All of @bounds are in its thread. */
static set visible_to(const struct execution *x, int e, set bounds)
{
	set before = linux_xbstar(x, bounds), fenced = NOTHING, vis = NOTHING;
	int other;

	for_each_member(other, before)
		fenced |= x->derived[other].strong;
	for_each_member(other, (fenced | (before & ~external(x, e))) & x->marked)
		vis |= x->derived[other].seen;
	return linux_fence(x, e) | fenced | w_post_bounded(x, vis);
}

static bool ww_vis(const struct execution *x, int first, int second)
{
	return !is_empty(visible_to(x, second, w_pre_bounded(x, second)) & only(first));
}

static bool wr_vis(const struct execution *x, int first, int second)
{
	return !is_empty(visible_to(x, second, r_pre_bounded(x, second)) & only(first));
}

static bool rw_xbstar(const struct execution *x, int first, int second)
{
	return !is_empty(r_post_bounded(x, linux_xbstar(x, w_pre_bounded(x, second))) &
			 only(first));
}

/* @write is one, and @other comes before it in co | fr unless it is a read that comes after. */
static bool is_race(const struct execution *x, int write, int other)
{
	if (x->event[other].writes)
		return !ww_vis(x, other, write) ||
		       (x->event[other].plain && !rw_xbstar(x, other, write)) ||
		       (x->event[write].plain && !wr_vis(x, other, write));
	if (has(&x->event[write].overwritten, other))
		return !rw_xbstar(x, other, write);
	return !wr_vis(x, write, other) && !rw_xbstar(x, other, write);
}

static bool search_pairs(const struct execution *x, const struct excuses *excuses, int pair[2])
{
	set plain = ~x->marked;
	int write, other;

	for_each_member(write, x->writes & below(x->events)) {
		set rivals = overlapping(x, write) & external(x, write) &
			     (~x->writes | x->event[write].overwritten);

		for_each_member(other, has(&plain, write) ? rivals : rivals & plain) {
			pair[0] = write;
			pair[1] = other;
			if (!is_covered(excuses, pair) && is_race(x, write, other))
				return true;
		}
	}
	return false;
}

bool linux_find_race(struct execution *x, const struct excuses *excuses, int pair[2])
{
	set marked = x->marked;
	bool found;

	for (int e = 0; e < x->events; e++)
		x->marked &= ~only_if(x->event[e].plain, only(e));
	derive_all(x, linux_derive);
	found = search_pairs(x, excuses, pair);
	x->marked = marked;
	return found;
}
