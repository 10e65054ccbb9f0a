// SPDX-License-Identifier: GPL-2.0
/* The threads' automata unfolded into trees. */
#include <stdlib.h>

#include <linux/kernel.h>
#include <linux/log2.h>

#include "check/run/calls.h"
#include "check/run/coverage.h"
#include "check/code/unfolding.h"

/* Visits of one access in one call that are no retries, as long as no wait lies between them. */
#define STRAIGHT_VISITS 16
#define MAX_HIDDEN_RUN 16384
#define MAX_INFLUENCES 64
#define MAX_TURN 256

/* The thread's own last store to a byte is in its way here. @stored_from gathers what fed those. */
static u64 scratch_value(const struct unfolding *u, const struct twig *twig, set *stored_from)
{
	const struct op *op = &twig->point->op;
	u64 value = value_at_outset(u->outset, u->automaton->image, op->address, op->size);
	u64 missing = twig->point->location->writers ? mask_of(op->size) : 0, new;

	for (; missing && twig->parent; twig = twig->parent) {
		const struct twig *before = twig->parent;
		const struct op *store = &before->point->op;
		u64 bytes;

		if (before->skipped || !is_access(store) || !overlap(store, op) ||
		    !op_writes(store, twig->answer, &new))
			continue;
		bytes = overlay(op, 0, store, ~0ULL) & missing;
		value = (value & ~bytes) | (overlay(op, 0, store, new) & bytes);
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

	if (op->sliced)
		return false;
	if (op->kind == OP_STORE)
		return !twig->hidden || scratch_value(u, twig, &unused) != op->value;
	if (op->kind == OP_RMW)
		return op_writes(op, answer, &new) && new != answer;
	if (op->kind == OP_CRITICAL)
		return !is_tentative(u->automaton->image, twig->point->call.role);
	/* A turn that lets interrupts in may be the only place for one. */
	return op->kind == OP_IDLE || op->kind == OP_MASK;
}

static void note_passage_to(const struct unfolding *u, const struct twig *twig)
{
	u32 id = passage_between(u->automaton, twig->parent->point, twig->point);

	u->automaton->passage[id].unfolded = true;
}

void note_way_to(const struct unfolding *u, struct twig *twig)
{
	for (; twig->parent && !twig->noted; twig = twig->parent) {
		twig->noted = true;
		note_passage_to(u, twig);
	}
}

void note_entry_to(const struct unfolding *u, struct twig *twig)
{
	if (twig->entry_noted)
		return;
	twig->entry_noted = true;
	for (; twig->parent; twig = twig->parent) {
		note_passage_to(u, twig);
		if (twig->parent->point->op.kind == OP_IDLE)
			return;
	}
}

void cover_way_to(const struct unfolding *u, struct twig *twig)
{
	for (; twig && !twig->covered; twig = twig->parent) {
		twig->covered = true;
		cover_route(u->automaton->image->coverage, twig->route);
	}
}

/* The search never goes on from a twin, since it has gone on from the other. */
static void note_twin(const struct unfolding *u, const struct point *point)
{
	struct automaton *a = u->automaton;

	for (int answer = 0; answer < a->class[point->class].answers; answer++) {
		u16 next = next_point(a, point - a->point, answer);
		u32 id;

		if (next == NO_POINT)
			return;
		id = passage_between(a, point, &a->point[next]);
		a->passage[id].unfolded = true;
	}
}

/*
 * An execution with such a turn has no outcome that the one without it lacks: the thread goes on
 * alike, no value has changed, and fewer events can only order less. But an access in the turn may
 * race. A race is between two accesses, so one turn of each thread is enough to show any.
 */
static void look_for_futility(struct unfolding *u, struct twig *twig)
{
	struct twig *head = NULL, *earlier = twig;
	bool racy = false;

	do {
		if (earlier->changed || !earlier->parent)
			return;
		earlier = earlier->parent;
		if (!earlier->hidden && earlier->point->op.kind != OP_FENCE &&
		    (!head || is_read(&earlier->point->op)))
			head = earlier;
		racy |= earlier->point->location && can_race(earlier->point->location);
	} while (earlier->skipped || !are_twins(u->automaton, earlier->point, twig->point));
	u->has_loops = true;
	if (!head) {
		twig->retries = ENDLESS_RETRIES;
		return;
	}
	if (!twig->has_kept && u->keeps >= (racy ? KEEP_RACY_TURN : KEEP_ANY_TURN)) {
		twig->has_kept = true;
		return;
	}
	u->dropped_racy |= racy;
	twig->futile = true;
	twig->back_to = earlier->step;
	head->heads_loop = true;
	if (twig->point->site != earlier->point->site)
		note_twin(u, twig->point);
	for (; twig != earlier; twig = twig->parent)
		note_passage_to(u, twig);
}

/* The void attempts of this round, but for the first. */
static int count_attempts(const struct twig *twig)
{
	int attempts = 0;

	for (twig = twig->parent; twig && twig->point->op.kind != OP_IDLE; twig = twig->parent)
		attempts += twig->point->op.kind == OP_AGAIN;
	return attempts;
}

static int count_retries(const struct twig *twig, int threads)
{
	const struct point *point = twig->point;
	int visits = 0, looks = 0, writes = 0;
	bool spun = false, skipped = false;

	if (point->op.kind == OP_AGAIN)
		return count_attempts(twig);
	for (; twig->parent && twig->parent->point->op.kind < OP_IDLE; twig = twig->parent) {
		const struct point *earlier = twig->parent->point;

		spun |= twig->spun;
		skipped |= twig->parent->skipped;
		if ((skipped && !twig->changed) || !is_same_access(earlier, point))
			continue;
		visits++;
		if (spun || earlier == point)
			*(twig->changed ? &writes : &looks) += 1;
	}
	return max(max(writes, looks - threads), visits - STRAIGHT_VISITS);
}

static void note_dependency(struct twig *twig, const struct twig *load, struct dependency found)
{
	twig->on.addr |= only_if(found.changes & CHANGES_ADDRESS, load->stands_for);
	twig->on.data |= only_if(found.changes & CHANGES_VALUE, load->stands_for);
	twig->on.ctrl |= only_if(found.changes & CHANGES_COURSE, load->stands_for);
	twig->always |= only_if(found.changes & CHANGES_ALL, load->stands_for);
	if (found.trail != NO_TRAIL)
		twig->influence[twig->influences++] = (struct influence){ load, found.trail };
}

static void find_dependencies(struct unfolding *u, struct twig *twig)
{
	const struct twig *from = twig->parent;

	for (int i = from->influences == MAX_INFLUENCES; i < from->influences; i++)
		note_dependency(twig, from->influence[i].load,
				follow_trail(u->frames, from->influence[i].trail, twig->answer));
	if (is_read(&from->point->op) && !is_empty(from->stands_for))
		note_dependency(twig, from, follow_load(u->frames, from->frame, twig->answer));
	twig->on.ctrl |= twig->always;
	twig->on.settled = from->on.settled;
	if (from->point->op.kind == OP_FENCE && from->point->op.what == FENCE_ISB)
		twig->on.settled |= from->on.ctrl;
	twig->on.addr |= twig->on.settled;
}

static struct twig *make_twig(struct unfolding *u, u16 id, int influences)
{
	size_t size = sizeof(struct twig) + influences * sizeof(struct influence);
	const struct point *point = &u->automaton->point[id];
	struct twig *twig = xcalloc(1, size);

	twig->point = point;
	/* A fence is a step if a handler's accesses can come on either side of it. */
	twig->hidden = (point->op.kind == OP_FENCE &&
			point->call.thread >= u->automaton->image->cpus) ||
		       point->op.kind == OP_RESTART ||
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
		a->layout.limit = STOP_VALUES_OF_ONE;
	return number < 0 ? NO_POINT : next_point(a, point - a->point, number);
}

static struct twig *make_child(struct unfolding *u, struct twig *from, u64 answer)
{
	const struct op *op = &from->point->op;
	u16 id = point_after(u, from->point, answer);
	struct stride stride;
	struct twig *twig;

	if (id == NO_POINT)
		return NULL;
	stride = frames_step(u->frames, from->frame, answer);
	twig = make_twig(u, id, from->influences + 1);
	twig->parent = from;
	twig->sibling = from->child;
	from->child = twig;
	twig->answer = answer;
	twig->frame = stride.to;
	twig->route = stride.outcome.route;
	twig->has_kept = from->has_kept;
	twig->spun = stride.outcome.spun;
	twig->changed = !from->skipped && changes_memory(u, from, answer);
	twig->step = from->step + !from->hidden;
	twig->round = from->round + (op->kind == OP_IDLE || op->kind == OP_RESTART);
	twig->fences = join_fences(from->hidden ? from->fences : 0, fence_of(op));
	twig->pointed = from->pointed |
			only_if(from->hidden && op->kind == OP_STORE, from->on.addr);
	/* The hidden store is no event, so its part in addr ; [Plain] ; wmb is noted here. */
	twig->always = from->always | only_if(fence_of(op) & 1 << LOCKLAB_WMB, twig->pointed);
	if (u->has_dependencies)
		find_dependencies(u, twig);
	return twig;
}

/* Work out how the twig stands to the way that has led to it. */
static struct twig *place_twig(struct unfolding *u, struct twig *twig)
{
	if (!twig)
		return NULL;
	if (twig->step == SET_SIZE - 1) {
		twig->retries = ENDLESS_RETRIES;
		return twig;
	}
	/* A wait can find the same value without the queue's lock, and that orders less. */
	if (twig->point->op.deed == DEED_TURN_AWAY) {
		twig->futile = true;
		return twig;
	}
	if (!twig->hidden) {
		twig->stands_for = only(twig->step);
		twig->retries = count_retries(twig, u->automaton->image->all_threads);
	}
	look_for_futility(u, twig);
	return twig;
}

/* Run on through what no other thread can notice. */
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
		twig = place_twig(u, make_child(u, twig, answer));
	}
	return twig;
}

struct twig *grow_twig(struct unfolding *u, struct twig *from, u64 answer)
{
	struct twig *child = place_twig(u, make_child(u, from, answer));

	if (child)
		child->shown = run_hidden(u, child);
	return child ? child->shown : NULL;
}

/* One turn of a loop: each @twig, and the @answer that it has got. */
struct turn {
	int length;
	const struct twig *twig[MAX_TURN];
	u64 answer[MAX_TURN];
};

static bool recall_turn(struct turn *turn, const struct twig *end, const struct twig *begin)
{
	turn->length = 0;
	for (const struct twig *twig = end; twig != begin; twig = twig->parent)
		if (twig->changed || twig->skipped || ++turn->length == MAX_TURN)
			return false;
	for (int i = turn->length; i--; end = end->parent) {
		turn->twig[i] = end->parent;
		turn->answer[i] = end->answer;
	}
	return true;
}

static bool looks_alike(const struct point *p, const struct point *q)
{
	return p->site == q->site && !memcmp(&p->op, &q->op, sizeof(p->op));
}

/* The same operation, and the same next one whatever the answer. */
static bool acts_alike(struct automaton *a, const struct point *p, const struct point *model)
{
	int answers = min(a->class[p->class].answers, a->class[model->class].answers);

	if (!looks_alike(p, model))
		return false;
	for (int answer = 0; answer < answers && !is_void(a); answer++) {
		u16 one = next_point(a, p - a->point, answer),
		    other = next_point(a, model - a->point, answer);

		if (one == NO_POINT || other == NO_POINT ||
		    !looks_alike(&a->point[one], &a->point[other]))
			return false;
	}
	return true;
}

/* For how many operations the thread goes on repeating @turn, or until it counts no longer. */
static int count_repetitions(struct unfolding *u, const struct point *start,
			     const struct turn *turn)
{
	const struct point *point = start, *anchor = NULL;

	for (int count = 0;; count++) {
		int at = count % turn->length;
		u16 next;

		if (!acts_alike(u->automaton, point, turn->twig[at]->point))
			return count;
		if (count && point == start)
			return 0;
		/* This is Brent's way. */
		if (!at && point == anchor)
			return count;
		if (!at && is_power_of_2(count / turn->length + 1))
			anchor = point;
		next = point_after(u, point, turn->answer[at]);
		if (next == NO_POINT)
			return 0;
		point = &u->automaton->point[next];
	}
}

/* The copy comes after @twig among its siblings, so next_twig() never takes it. */
static struct twig *copy_twig(struct twig *twig)
{
	size_t size = sizeof(*twig) + twig->influences * sizeof(struct influence);
	struct twig *copy = memcpy(xrealloc(NULL, size), twig, size);

	copy->child = NULL;
	twig->sibling = copy;
	return copy;
}

struct twig *skip_turns(struct unfolding *u, struct twig *twig, const struct twig *last_turn)
{
	struct twig *at;
	struct turn turn;
	int count;

	if (twig->beyond)
		return twig->beyond;
	twig->beyond = twig;
	count = recall_turn(&turn, twig, last_turn) ? count_repetitions(u, twig->point, &turn) : 0;
	if (!count)
		return twig;
	at = copy_twig(twig);
	at->turns = DIV_ROUND_UP(count, turn.length);
	for (int i = 0; i < count && at; i++) {
		struct twig *from = at;
		bool in_last_turn = i + turn.length >= count;

		from->hidden = true;
		from->skipped = true;
		/* What depends on such a load depends on the real one, of the same source. */
		from->stands_for = only_if(in_last_turn, turn.twig[i % turn.length]->stands_for);
		at = make_child(u, from, turn.answer[i % turn.length]);
		if (!at || !i || in_last_turn)
			continue;
		at->parent = from->parent;
		at->parent->child = at;
		free(from);
	}
	twig->beyond = run_hidden(u, place_twig(u, at)) ?: twig;
	return twig->beyond;
}

struct twig *first_twig(struct unfolding *u, int thread)
{
	const struct frame *frame = u->outset ? u->outset->frame[thread] :
						first_frame(u->automaton->image, thread);
	u32 kept = frames_keep(u->frames, frame);
	u16 id = point_for(u->automaton, frame);
	struct twig *twig;

	if (id == NO_POINT)
		return NULL;
	twig = make_twig(u, id, 0);
	twig->frame = kept;
	twig->round = u->outset ? u->outset->round[thread] : 0;
	twig->stands_for = only_if(!twig->hidden, only(0));
	u->root[thread] = twig;
	return run_hidden(u, twig);
}

void unfolding_clear(struct unfolding *u)
{
	for (int thread = 0; thread < MAX_ALL_THREADS; thread++) {
		struct twig *twig = u->root[thread];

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
	*u = (struct unfolding){ u->automaton, u->frames, u->outset, u->has_dependencies,
				 u->keeps };
}
