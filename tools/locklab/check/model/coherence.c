// SPDX-License-Identifier: GPL-2.0
/* What every model asks of the accesses to one variable. */
#include "check/model/axioms.h"

/* acyclic po-loc | rf | co | fr, and empty rmw & (fre ; coe) */
static bool cell_is_coherent(const struct execution *x, const struct cell *cell)
{
	set passed = NOTHING;
	int e;

	for (int at = 0; at < cell->versions; at++) {
		const struct version *version = &cell->version[at];

		if (at) {
			e = version->write;
			if (!is_empty(passed & x->thread[x->event[e].thread] & ~below(e)))
				return false;
			if (x->event[e].paired && has(&passed, x->event[e].read) &&
			    !is_glued(x, cell, at - 1))
				return false;
			passed |= only(e);
		}
		for_each_member(e, version->readers) {
			if (!is_empty(passed & x->thread[x->event[e].thread] & ~below(e)))
				return false;
		}
		passed |= version->readers;
	}
	return true;
}

/* A load may take some bytes from its thread's own store before the others can see that. */
static set comes_after(const struct execution *x, int e)
{
	const struct event *event = &x->event[e];
	set own = earlier(x, e) & overlapping(x, e);

	if (!event->writes && !event->atomic)
		own &= ~x->writes | x->atomic;
	return own | (event->sources & external(x, e)) | event->overwritten;
}

/* Mixed sizes: the accesses to one word take effect in one order, and each of them as a whole. */
bool is_whole(const struct execution *x, int e)
{
	const struct event *event = &x->event[e];
	set reached = NOTHING, fresh;
	int other;

	if (!event->span.count || x->cell[event->span.first].word.count == 1)
		return true;
	for_each_member(other, event->sources) {
		if (has(&x->event[other].overwritten, e))
			return false;
	}
	for (fresh = comes_after(x, e); !is_empty(fresh); fresh &= ~reached) {
		reached |= fresh;
		for_each_member(other, fresh)
			fresh |= comes_after(x, other);
	}
	return !has(&reached, e);
}

bool is_coherent(const struct execution *x)
{
	for (int i = 0; i < x->cells; i++)
		if (x->cell[i].versions > 1 && !cell_is_coherent(x, &x->cell[i]))
			return false;
	return true;
}
