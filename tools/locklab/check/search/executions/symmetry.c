// SPDX-License-Identifier: GPL-2.0
/*
 * Whether the threads are alike, so that it is enough to let them enter in the order of their
 * numbers. Nothing is taken on trust. To swap two neighbours, each cell needs a counterpart, and so
 * does each value, as &node[0] has &node[1]. Those are learnt by walking the threads' unfoldings
 * side by side: whatever the search has made one thread do, its counterpart must do with the
 * counterparts. Once that holds for all that the walk itself has added, any order of the threads
 * has the same executions as the one that was searched.
 */
#include <stdlib.h>

#include <linux/kernel.h>

#include "check/search/executions/explorer.h"

/* So many twigs are compared in the time of a step of the search. */
#define TWIGS_IN_A_STEP 4

struct content {
	u64 cell;
	u64 value;
};

/**
 * struct swap - of two threads
 * @e: the search
 * @contents: numbers what cells can hold
 * @counterpart: for each of those
 * @cell: the counterpart of each cell, plus one; or 0
 * @windows: those whose guesses have been swapped in this pass
 * @twigs: how many it has compared
 * @grown: it has learnt or added something
 * @open: it has met a value without a counterpart
 * @refuted: the threads differ
 */
struct swap {
	struct explorer *e;
	struct intern contents;
	struct content *counterpart;
	int *cell;
	struct intern windows;
	u64 twigs;
	bool grown;
	bool open;
	bool refuted;
};

static void link_content(struct swap *s, struct content from, struct content to)
{
	u32 known = s->contents.count, id = intern(&s->contents, &from, sizeof(from));

	s->grown |= id == known;
	if (id == known)
		array_append(s->counterpart, known, to);
	s->refuted |= s->counterpart[id].value != to.value;
}

static void pair_contents(struct swap *s, struct content one, struct content other)
{
	link_content(s, one, other);
	link_content(s, other, one);
}

/* @word is the aligned 8 bytes. */
static struct content content_of(const struct swap *s, int cell, u64 word)
{
	u64 mask = s->e->x->cell[cell].mask;

	return (struct content){ cell, (word & mask) >> __builtin_ctzll(mask) };
}

static void pair_cells(struct swap *s, const struct point *p, const struct point *q)
{
	struct span one = span_of(s->e, p), other = span_of(s->e, q);
	const struct cell *cell = s->e->x->cell;

	s->refuted |= one.count != other.count;
	for (int i = one.first, j = other.first; !s->refuted && i < one.first + one.count;
	     i++, j++) {
		if (s->cell[i] == j + 1)
			continue;
		s->refuted |= s->cell[i] || s->cell[j] ||
			      cell[i].mask >> shift_of(p->op.address) !=
				      cell[j].mask >> shift_of(q->op.address);
		s->cell[i] = j + 1;
		s->cell[j] = i + 1;
		pair_contents(s, content_of(s, i, cell[i].version->value),
			      content_of(s, j, cell[j].version->value));
	}
}

static void pair_values(struct swap *s, const struct point *p, u64 value, const struct point *q,
			u64 other)
{
	struct span span = span_of(s->e, p);

	for (int i = span.first; i < span.first + span.count; i++)
		pair_contents(s, content_of(s, i, value << shift_of(p->op.address)),
			      content_of(s, s->cell[i] - 1, other << shift_of(q->op.address)));
}

/* What @q finds where @p finds *@value. Returns false if that is not known yet. */
static bool swap_value(const struct swap *s, const struct point *p, const struct point *q,
		       u64 *value)
{
	struct span span = span_of(s->e, p);
	u64 word = 0;

	for (int i = span.first; i < span.first + span.count; i++) {
		struct content own = content_of(s, i, *value << shift_of(p->op.address));
		int id = intern_find(&s->contents, &own, sizeof(own));

		if (id < 0)
			return false;
		word |= s->counterpart[id].value
			<< __builtin_ctzll(s->e->x->cell[s->cell[i] - 1].mask);
	}
	*value = word >> shift_of(q->op.address);
	return true;
}

/* The other orders would have shown these values. */
static void swap_guesses(struct swap *s, const struct point *p, const struct point *q)
{
	u32 known = s->windows.count;
	int before = q->window->guesses.count;

	if (intern(&s->windows, &p->window, sizeof(p->window)) < known)
		return;
	for (int i = 0; i < p->window->guesses.count; i++) {
		u64 value = p->window->guesses.value[i];

		if (swap_value(s, p, q, &value))
			offer_guess(s->e, q->window, value);
	}
	s->grown |= q->window->guesses.count > before;
}

/* In all but their addresses and values. */
static bool are_alike(const struct twig *a, const struct twig *b)
{
	struct op one = a->point->op, other = b->point->op;

	if (is_access(&one) || one.kind == OP_ERROR) {
		one.address = other.address;
		one.value = other.value;
		one.expected = other.expected;
	}
	return !memcmp(&one, &other, sizeof(one)) && a->point->site == b->point->site &&
	       a->point->call.role == b->point->call.role &&
	       a->point->call.entry == b->point->call.entry && a->hidden == b->hidden &&
	       a->retries == b->retries && a->fences == b->fences && a->futile == b->futile &&
	       a->back_to == b->back_to;
}

static void keep_common(struct swap *s, set *one, set *other)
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
static void loosen(struct swap *s, struct twig *a, struct twig *b)
{
	keep_common(s, &a->on.addr, &b->on.addr);
	keep_common(s, &a->on.data, &b->on.data);
	keep_common(s, &a->on.ctrl, &b->on.ctrl);
	keep_common(s, &a->always, &b->always);
	keep_common(s, &a->on.settled, &b->on.settled);
}

static void compare(struct swap *s, struct twig *a, struct twig *b);

static void compare_after(struct swap *s, struct twig *a, struct twig *b, struct twig *child)
{
	const struct twig *newest = b->child;
	u64 answer = child->answer, written, other;
	struct twig *next;
	bool writes;

	if (is_read(&a->point->op) && !swap_value(s, a->point, b->point, &answer)) {
		s->open = true;
		return;
	}
	writes = op_writes(&a->point->op, child->answer, &written);
	s->refuted |= writes != op_writes(&b->point->op, answer, &other);
	if (writes && !s->refuted)
		pair_values(s, a->point, written, b->point, other);
	next = s->refuted ? NULL : next_twig(&s->e->unfolding, b, answer);
	s->grown |= b->child != newest;
	for (next = next ? b->child : NULL; next && next->answer != answer;)
		next = next->sibling;
	if (next)
		compare(s, child, next);
}

/* Only one of the two is known to be shared. It does no harm to say so of the other. */
static void share(struct swap *s, struct location *location)
{
	if (!is_private(location))
		return;
	location->readers = BIT(s->e->image->all_threads) - 1;
	s->e->unfolding.automaton->layout.doubtful = true;
}

static void compare(struct swap *s, struct twig *a, struct twig *b)
{
	for (; a->hidden && b->hidden && a->child && b->child && !a->futile && !b->futile;
	     b = b->child)
		a = a->child;
	if (a->hidden != b->hidden && a->point->location && b->point->location)
		share(s, (a->hidden ? a : b)->point->location);
	s->twigs++;
	/* Where turns of a loop have been skipped, the twigs do not tell the whole way. */
	s->refuted |= !are_alike(a, b) || (a->beyond && a->beyond != a);
	if (s->refuted || a->hidden)
		return;
	loosen(s, a, b);
	if (is_access(&a->point->op))
		pair_cells(s, a->point, b->point);
	if (is_read(&a->point->op) && !s->refuted)
		swap_guesses(s, a->point, b->point);
	for (struct twig *child = a->child; child && !s->refuted; child = child->sibling)
		if (!is_void(s->e->unfolding.automaton))
			compare_after(s, a, b, child);
}

/* @s swaps thread @first and the next. */
static void make_pass(struct swap *s, int first)
{
	struct twig **root = s->e->unfolding.root;

	s->grown = false;
	s->open = false;
	intern_clear(&s->windows);
	for (int thread = 0; thread < s->e->image->threads; thread++)
		compare(s, root[thread], root[thread + (thread == first) - (thread == first + 1)]);
}

static void swap_free(struct swap *s)
{
	intern_clear(&s->contents);
	intern_clear(&s->windows);
	free(s->counterpart);
	free(s->cell);
}

static bool threads_are_alike(struct explorer *e)
{
	int swaps = e->image->threads - 1, passes = 4 * swaps * swaps + 8;
	struct swap swap[MAX_THREADS], *s;
	bool grown = true, refuted = false;

	for (s = swap; s < swap + swaps; s++)
		*s = (struct swap){ e, .cell = xcalloc(e->x->cells + 1, sizeof(*s->cell)) };
	while (grown && !refuted && passes--) {
		grown = false;
		for (s = swap; s < swap + swaps && !refuted; s++) {
			make_pass(s, s - swap);
			grown |= s->grown;
			refuted |= s->refuted;
		}
	}
	for (s = swap; s < swap + swaps; s++) {
		refuted |= s->open;
		e->harvest.steps += s->twigs / TWIGS_IN_A_STEP;
		swap_free(s);
	}
	return !grown && !refuted;
}

void compare_threads(struct explorer *e)
{
	struct automaton *a = e->unfolding.automaton;

	/* judge_stall() runs a thread that is cut off through code that nothing compares. */
	a->threads_differ |= e->harvest.retries_cut;
	/* What rests on a wrong assumption is done again anyway. */
	if (!a->threads_differ)
		a->threads_differ = !threads_are_alike(e) && !is_void(a) && !a->layout.doubtful;
	e->over |= a->threads_differ || is_void(a) || a->layout.doubtful || e->outdated;
}
