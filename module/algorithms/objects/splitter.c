// SPDX-License-Identifier: GPL-2.0
/*
 * The splitter, or bouncer: the fast path of Lamport's lock on its own. It never
 * waits. Of n visitors at most one stops, at most n - 1 go down and at most
 * n - 1 go right. It serves one round.
 */
#include <locklab/algorithm.h>

struct splitter {
	int last;
	bool go_right;
};

static enum locklab_direction splitter_visit(struct splitter *s, int me, int n)
{
	WRITE_ONCE(s->last, me);
	/* last before the load of go_right: or we could slip in behind one that stops. */
	smp_mb();
	if (READ_ONCE(s->go_right))
		return LOCKLAB_RIGHT;

	WRITE_ONCE(s->go_right, true);
	/* go_right before the load of last: or two could each read their own name. */
	smp_mb();
	return READ_ONCE(s->last) == me ? LOCKLAB_STOP : LOCKLAB_DOWN;
}

LOCKLAB_SPLITTER(splitter) = {
	.summary = "Stops at most one visitor, and never sends all the same way",
	.origin = "Lamport, 1987; Moir and Anderson, 1995",
	.claims = LOCKLAB_SOUND,
};
