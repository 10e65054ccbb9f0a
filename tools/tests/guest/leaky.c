// SPDX-License-Identifier: GPL-2.0
/* A barrier whose init function leaks, to show that the leak detector is awake. */
#include <linux/slab.h>

#include <locklab/algorithm.h>

struct leaky {
	void *last;
};

/* Many objects, since a stale copy of its address can hide any one of them. */
static void leaky_init(void *state, const struct locklab_setup *setup)
{
	struct leaky *b = state;

	for (int i = 0; i < 8; i++)
		WRITE_ONCE(b->last, kzalloc(64, GFP_KERNEL));
}

static void leaky_wait(struct leaky *b, int me, int n)
{
}

LOCKLAB_BARRIER(leaky) = { .init = leaky_init };
