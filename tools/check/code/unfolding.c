// SPDX-License-Identifier: GPL-2.0
/* The lanes' automata unfolded into trees. */
#include <stdlib.h>

#include <linux/kernel.h>

#include "check/code/unfolding.h"

/* Visits of one access in one call that are no retries, as long as no wait lies between them. */
#define STRAIGHT_VISITS 16
#define MAX_HIDDEN_RUN 1024
#define MAX_INFLUENCES 64

/* The lane's own last store to a byte is in its way here. @stored_from gathers what fed those. */
static u64 scratch_value(const struct unfolding *u, const struct twig *twig, set *stored_from)
{
	const struct op *op = &twig->point->op;
	u64 value = initial_value(u->automaton->image, op->address, op->size);
	u64 missing = twig->point->location->writers ? mask_of(op->size) : 0, new;

	for (; missing && twig->parent; twig = twig->parent) {
		const struct twig *before = twig->parent;
		const struct op *store = &before->point->op;
		int shift = 8 * (store->address - op->address);
		u64 bytes = mask_of(store->size ?: 1);

		if (!is_access(store) || !overlap(store, op) ||
		    !op_writes(store, twig->answer, &new))
			continue;
		bytes = (shift < 0 ? bytes >> -shift : bytes << shift) & missing;
		value = (value & ~bytes) | ((shift < 0 ? new >> -shift : new << shift) & bytes);
		missing &= ~bytes;
		*stored_from |= only_if(bytes, before->on.data);
	}
	return value;
}

static bool changes_memory(const struct unfolding *u, const struct twig *twig, u64 answer)
{
	const struct op *op = &twig->point->op;
	set unused = NOTHING;
	u64 new;

	if (op->kind == OP_STORE)
		return !twig->hidden || scratch_value(u, twig, &unused) != op->value;
	if (op->kind == OP_RMW)
		return op_writes(op, answer, &new) && new != answer;
	return op->kind == OP_IDLE || op->kind == OP_CRITICAL;
}

/* An execution with such a turn has no outcome that the one without it lacks. */
static void look_for_futility(struct unfolding *u, struct twig *twig)
{
	struct twig *head = NULL, *earlier = twig;

	do {
		if (earlier->changed || !earlier->parent)
			return;
		earlier = earlier->parent;
		head = earlier->hidden ? head : earlier;
	} while (!are_twins(u->automaton, earlier->point, twig->point));
	u->has_loops = true;
	if (!head) {
		twig->retries = ENDLESS_RETRIES;
		return;
	}
	twig->futile = true;
	head->heads_loop = true;
}

static int count_retries(const struct twig *twig, int lanes)
{
	const struct point *point = twig->point;
	int visits = 0, looks = 0, writes = 0;
	bool spun = false;

	for (; twig->parent && twig->parent->point->op.kind < OP_IDLE; twig = twig->parent) {
		const struct point *earlier = twig->parent->point;

		spun |= twig->spun;
		if (earlier->site != point->site || earlier->op.address != point->op.address ||
		    earlier->op.kind != point->op.kind)
			continue;
		visits++;
		if (spun || earlier == point)
			*(twig->changed ? &writes : &looks) += 1;
	}
	return max(max(writes, looks - lanes), visits - STRAIGHT_VISITS);
}

static void note_dependency(struct twig *twig, const struct twig *load, struct dependency found)
{
	twig->on.addr |= only_if(found.changes & CHANGES_ADDRESS, load->stands_for);
	twig->on.data |= only_if(found.changes & CHANGES_VALUE, load->stands_for);
	twig->on.ctrl |= only_if(found.changes & CHANGES_COURSE, load->stands_for);
	twig->always |= only_if(found.changes & CHANGES_ALL, load->stands_for);
	if (found.shadows != NO_SHADOWS)
		twig->influence[twig->influences++] = (struct influence){ load, found.shadows };
}

static void find_dependencies(struct unfolding *u, struct twig *twig)
{
	const struct twig *from = twig->parent;

	for (int i = from->influences == MAX_INFLUENCES; i < from->influences; i++)
		note_dependency(twig, from->influence[i].load,
				lead_shadows(u->shadows, from->influence[i].shadows, from->frame,
					     twig->answer));
	if (is_read(&from->point->op) && !is_empty(from->stands_for))
		note_dependency(twig, from, cast_shadows(u->shadows, from->frame, twig->answer));
	twig->on.ctrl |= twig->always;
}

static struct twig *make_twig(struct unfolding *u, u16 id, int influences)
{
	size_t size = sizeof(struct twig) + influences * sizeof(struct influence);
	const struct point *point = &u->automaton->point[id];
	struct twig *twig = xcalloc(1, size);

	u->memory += size;
	twig->point = point;
	twig->hidden = point->op.kind == OP_FENCE || point->op.kind == OP_RESTART ||
		       (is_access(&point->op) && is_scratch(&point->op, point->location));
	return twig;
}

u16 point_after(struct unfolding *u, const struct point *point, u64 answer)
{
	struct automaton *a = u->automaton;
	int number = answer;

	if (is_read(&point->op))
		number = number_value(&point->window->answers, answer, MAX_VALUES);
	if (number < 0)
		a->layout.limit = "the limit of 8192 values of one variable";
	return number < 0 ? NO_POINT : next_point(a, point - a->point, number);
}

static struct twig *add_child(struct unfolding *u, struct twig *from, u64 answer)
{
	const struct op *op = &from->point->op;
	u16 id = point_after(u, from->point, answer);
	struct stride stride;
	struct twig *twig;

	if (id == NO_POINT)
		return NULL;
	stride = frames_step(u->shadows->frames, from->frame, answer, false);
	twig = make_twig(u, id, from->influences + 1);
	twig->parent = from;
	twig->sibling = from->child;
	from->child = twig;
	twig->answer = answer;
	twig->frame = stride.to;
	twig->spun = stride.spun;
	twig->changed = changes_memory(u, from, answer);
	twig->step = from->step + !from->hidden;
	twig->round = from->round + (op->kind == OP_IDLE || op->kind == OP_RESTART);
	twig->fences = from->hidden ? from->fences | fence_of(op) : 0;
	twig->pointed = from->pointed |
			only_if(from->hidden && op->kind == OP_STORE, from->on.addr);
	/* The hidden store is no event, so its part in addr ; [Plain] ; wmb is noted here. */
	twig->always = from->always | only_if(fence_of(op) & 1 << LOCKLAB_WMB, twig->pointed);
	find_dependencies(u, twig);
	if (twig->step == SET_SIZE - 1) {
		twig->retries = ENDLESS_RETRIES;
		return twig;
	}
	if (!twig->hidden) {
		twig->stands_for = only(twig->step);
		twig->retries = count_retries(twig, u->automaton->image->lanes);
	}
	look_for_futility(u, twig);
	return twig;
}

/* Run on through what no other lane can notice. */
static struct twig *run_hidden(struct unfolding *u, struct twig *twig)
{
	for (int run = 0; twig && twig->hidden && !twig->futile && !twig->retries; run++) {
		u64 answer = 0;

		if (run == MAX_HIDDEN_RUN) {
			twig->retries = ENDLESS_RETRIES;
			break;
		}
		if (twig->point->op.kind == OP_LOAD) {
			twig->stands_for = twig->on.addr;
			answer = scratch_value(u, twig, &twig->stands_for);
		}
		twig = add_child(u, twig, answer);
	}
	return twig;
}

struct twig *grow_twig(struct unfolding *u, struct twig *from, u64 answer)
{
	struct twig *child = add_child(u, from, answer);

	if (child)
		child->shown = run_hidden(u, child);
	return child ? child->shown : NULL;
}

struct twig *first_twig(struct unfolding *u, int lane)
{
	u16 id = first_point(u->automaton, lane);

	if (!u->root[lane] && id != NO_POINT) {
		u->root[lane] = make_twig(u, id, 0);
		u->root[lane]->frame = frames_first(u->shadows->frames, lane);
		u->root[lane]->shown = run_hidden(u, u->root[lane]);
	}
	return u->root[lane] ? u->root[lane]->shown : NULL;
}

void unfolding_clear(struct unfolding *u)
{
	for (int lane = 0; lane < MAX_LANES; lane++) {
		struct twig *twig = u->root[lane];

		/* Each twig goes once its children have, without recursion. */
		while (twig) {
			struct twig *next = twig->child ?: twig->parent;

			if (twig->child)
				twig->child = next->sibling;
			else
				free(twig);
			twig = next;
		}
	}
	*u = (struct unfolding){ u->automaton, u->shadows };
}
