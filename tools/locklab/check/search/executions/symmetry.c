// SPDX-License-Identifier: GPL-2.0
/*
 * Whether the threads are alike, so that it is enough to let them go in the order of their
 * numbers. Nothing is taken on trust. For each swap of two neighbours, the threads' unfoldings are
 * walked side by side: whatever the search has made one thread do, its counterpart must do with the
 * counterparts. Once that holds for all that the walk itself has added, any order of the threads
 * has the same executions as the one that was searched.
 */
#include <stdlib.h>

#include <linux/kernel.h>

#include "check/code/swap.h"
#include "check/search/executions/explorer.h"

/* So many prefixes are compared in the time of a step of the search. */
#define PREFIXES_IN_A_STEP 4

/**
 * struct comparison - of two threads
 * @e: the search
 * @swap: of the two
 * @windows: those whose guesses have been swapped in this pass
 * @prefixes: how many it has compared
 * @grown: it has added something
 * @open: it has met a value without a counterpart
 */
struct comparison {
	struct explorer *e;
	struct swap swap;
	struct intern windows;
	u64 prefixes;
	bool grown;
	bool open;
};

/* The other orders would have shown these values. */
static void swap_guesses(struct comparison *s, const struct point *p, const struct point *q)
{
	u32 known = s->windows.count;
	int before = q->window->guesses.count;

	if (intern(&s->windows, &p->window, sizeof(p->window)) < known)
		return;
	for (int i = 0; i < p->window->guesses.count; i++) {
		u64 value = p->window->guesses.value[i];

		if (swap_value(&s->swap, cells_at(p), &value))
			offer_guess(s->e, q->window, value);
	}
	s->grown |= q->window->guesses.count > before;
}

/* In all but their addresses and values. */
static bool are_alike(const struct prefix *a, const struct prefix *b)
{
	return points_are_alike(a->point, b->point) && a->hidden == b->hidden &&
	       a->retries == b->retries && a->fences == b->fences && a->futile == b->futile &&
	       a->back_to == b->back_to && a->head == b->head;
}

static void keep_common(struct comparison *s, set *one, set *other)
{
	if (is_empty(*one ^ *other))
		return;
	*one &= *other;
	*other = *one;
	s->grown = true;
	s->e->loosened = true;
	s->e->outdated = true;
}

/* Dependencies go by the values, which differ between threads. Fewer can only allow more. */
static void loosen(struct comparison *s, struct prefix *a, struct prefix *b)
{
	keep_common(s, &a->on.addr, &b->on.addr);
	keep_common(s, &a->on.data, &b->on.data);
	keep_common(s, &a->on.ctrl, &b->on.ctrl);
	keep_common(s, &a->always, &b->always);
	keep_common(s, &a->on.settled, &b->on.settled);
}

static void compare(struct comparison *s, struct prefix *a, struct prefix *b);

static void compare_after(struct comparison *s, struct prefix *a, struct prefix *b,
			  struct prefix *child)
{
	const struct prefix *newest = b->child;
	u64 answer = child->answer;
	struct prefix *next;

	if (is_read(&a->point->op) && !swap_value(&s->swap, cells_at(a->point), &answer)) {
		s->open = true;
		return;
	}
	pair_writes(&s->swap, a->point, child->answer, b->point, answer);
	next = s->swap.refuted ? NULL : next_prefix(&s->e->unfolding, b, answer);
	s->grown |= b->child != newest;
	for (next = next ? b->child : NULL; next && next->answer != answer;)
		next = next->sibling;
	if (next)
		compare(s, child, next);
}

/* Only one of the two is known to be shared. It does no harm to say so of the other. */
static void share(struct comparison *s, struct location *location)
{
	if (!is_private(location))
		return;
	location->readers = BIT(s->e->image->all_threads) - 1;
	s->e->unfolding.automaton->layout.doubtful = true;
}

static void compare(struct comparison *s, struct prefix *a, struct prefix *b)
{
	for (; a->hidden && b->hidden && a->child && b->child && !a->futile && !b->futile;
	     b = b->child)
		a = a->child;
	if (a->hidden != b->hidden && a->point->location && b->point->location)
		share(s, (a->hidden ? a : b)->point->location);
	s->prefixes++;
	/* Where turns of a loop have been skipped, the prefixes do not tell the whole way. */
	s->swap.refuted |= is_gate(s->e, a->point) != is_gate(s->e, b->point);
	s->swap.refuted |= !are_alike(a, b) || (a->beyond && a->beyond != a);
	if (s->swap.refuted || a->hidden)
		return;
	loosen(s, a, b);
	if (is_access(&a->point->op))
		pair_cells(&s->swap, cells_at(a->point), cells_at(b->point));
	if (is_read(&a->point->op) && !s->swap.refuted)
		swap_guesses(s, a->point, b->point);
	for (struct prefix *child = a->child; child && !s->swap.refuted; child = child->sibling)
		if (!is_void(s->e->unfolding.automaton))
			compare_after(s, a, b, child);
}

/* @s swaps thread @first and the next. */
static void make_pass(struct comparison *s, int first)
{
	struct prefix **root = s->e->unfolding.root;
	u32 known = s->swap.known.count;

	s->grown = false;
	s->open = false;
	intern_clear(&s->windows);
	for (int thread = 0; thread < s->e->image->threads; thread++)
		compare(s, root[thread], root[swapped(thread, first)]);
	s->grown |= s->swap.known.count > known;
}

static bool threads_are_alike(struct explorer *e)
{
	int swaps = e->image->threads - 1, passes = 4 * swaps * swaps + 8;
	struct comparison all[MAX_THREADS], *s;
	bool grown = true, refuted = false;

	for (s = all; s < all + swaps; s++)
		*s = (struct comparison){ e };
	while (grown && !refuted && passes--) {
		grown = false;
		for (s = all; s < all + swaps && !refuted; s++) {
			make_pass(s, s - all);
			grown |= s->grown;
			refuted |= s->swap.refuted;
		}
	}
	for (s = all; s < all + swaps; s++) {
		refuted |= s->open;
		e->result.steps += s->prefixes / PREFIXES_IN_A_STEP;
		swap_free(&s->swap);
		intern_clear(&s->windows);
	}
	return !grown && !refuted;
}

void compare_threads(struct explorer *e)
{
	struct automaton *a = e->unfolding.automaton;

	/* judge_stall() runs a thread that is cut off through code that nothing compares. */
	a->threads_differ |= e->result.retries_cut;
	/* What rests on a wrong assumption is done again anyway. */
	if (!a->threads_differ)
		a->threads_differ = !threads_are_alike(e) && !is_void(a) && !a->layout.doubtful;
	e->over |= a->threads_differ || is_void(a) || a->layout.doubtful || e->outdated;
}
