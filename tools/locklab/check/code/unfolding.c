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
static u64 scratch_value(const struct unfolding *u, const struct prefix *prefix, set *stored_from)
{
	const struct op *op = &prefix->point->op;
	u64 value = value_at_outset(u->outset, u->automaton->image, op->address, op->size);
	u64 missing = prefix->point->location->writers ? mask_of(op->size) : 0, new;

	for (; missing && prefix->parent; prefix = prefix->parent) {
		const struct prefix *before = prefix->parent;
		const struct op *store = &before->point->op;
		u64 bytes;

		if (before->skipped || !is_access(store) || !overlap(store, op) ||
		    !op_writes(store, prefix->answer, &new))
			continue;
		bytes = overlay(op, 0, store, ~0ULL) & missing;
		value = (value & ~bytes) | (overlay(op, 0, store, new) & bytes);
		missing &= ~bytes;
		*stored_from |= only_if(bytes, before->on.data);
	}
	return value;
}

static bool changes_memory(const struct unfolding *u, const struct prefix *prefix, u64 answer)
{
	const struct op *op = &prefix->point->op;
	set unused = NOTHING;
	u64 new;

	if (op->sliced)
		return false;
	if (op->kind == OP_STORE)
		return !prefix->hidden || scratch_value(u, prefix, &unused) != op->value;
	if (op->kind == OP_RMW)
		return op_writes(op, answer, &new) && new != answer;
	if (op->kind == OP_CRITICAL)
		return !is_tentative(u->automaton->image, prefix->point->call.role);
	/* A turn that lets interrupts in may be the only place for one. */
	return op->kind == OP_IDLE || op->kind == OP_MASK;
}

static void learn(struct unfolding *u, bool *fact)
{
	u->learnt += !*fact;
	*fact = true;
}

static void note_passage_to(struct unfolding *u, const struct prefix *prefix)
{
	u32 id = passage_between(u->automaton, prefix->parent->point, prefix->point);

	learn(u, &u->automaton->passage[id].unfolded);
}

void note_way_to(struct unfolding *u, struct prefix *prefix)
{
	for (; prefix->parent && !prefix->noted; prefix = prefix->parent) {
		prefix->noted = true;
		note_passage_to(u, prefix);
	}
}

void note_entry_to(struct unfolding *u, struct prefix *prefix)
{
	if (prefix->entry_noted)
		return;
	prefix->entry_noted = true;
	for (; prefix->parent; prefix = prefix->parent) {
		note_passage_to(u, prefix);
		if (prefix->parent->point->op.kind == OP_IDLE)
			return;
	}
}

void cover_way_to(const struct unfolding *u, struct prefix *prefix)
{
	for (; prefix && !prefix->covered; prefix = prefix->parent) {
		prefix->covered = true;
		cover_route(u->automaton->image->coverage, prefix->route);
	}
}

/* The search never goes on from a twin, since it has gone on from the other. */
static void note_twin(struct unfolding *u, const struct point *point)
{
	struct automaton *a = u->automaton;

	for (int answer = 0; answer < a->class[point->class].answers; answer++) {
		u16 next = next_point(a, point - a->point, answer);
		u32 id;

		if (next == NO_POINT)
			return;
		id = passage_between(a, point, &a->point[next]);
		learn(u, &a->passage[id].unfolded);
	}
}

/*
 * An execution with such a turn has no outcome that the one without it lacks: the thread goes on
 * alike, no value has changed, and fewer events can only order less. But an access in the turn may
 * race. A race is between two accesses, so one turn of each thread is enough to show any.
 */
static void look_for_futility(struct unfolding *u, struct prefix *prefix)
{
	struct prefix *head = NULL, *earlier = prefix;
	bool racy = false;

	do {
		if (earlier->changed || !earlier->parent)
			return;
		earlier = earlier->parent;
		if (!earlier->hidden && earlier->point->op.kind != OP_FENCE &&
		    (!head || is_read(&earlier->point->op)))
			head = earlier;
		racy |= earlier->point->location && can_race(earlier->point->location);
	} while (earlier->skipped || !are_twins(u->automaton, earlier->point, prefix->point));
	learn(u, &u->has_loops);
	if (!head) {
		prefix->retries = ENDLESS_RETRIES;
		return;
	}
	if (!prefix->has_kept && u->keeps >= (racy ? KEEP_RACY_TURN : KEEP_ANY_TURN)) {
		prefix->has_kept = true;
		return;
	}
	if (racy)
		learn(u, &u->dropped_racy);
	prefix->futile = true;
	prefix->back_to = earlier->step;
	prefix->head = head->step;
	learn(u, &u->automaton->point[head->point - u->automaton->point].heads_loop);
	if (prefix->point->site != earlier->point->site)
		note_twin(u, prefix->point);
	for (; prefix != earlier; prefix = prefix->parent)
		note_passage_to(u, prefix);
}

/* The void attempts of this round, but for the first. */
static int count_attempts(const struct prefix *prefix)
{
	int attempts = 0;

	for (prefix = prefix->parent; prefix && prefix->point->op.kind != OP_IDLE;
	     prefix = prefix->parent)
		attempts += prefix->point->op.kind == OP_AGAIN;
	return attempts;
}

static int count_retries(const struct prefix *prefix, int threads)
{
	const struct point *point = prefix->point;
	int visits = 0, looks = 0, writes = 0;
	bool spun = false, skipped = false;

	if (point->op.kind == OP_AGAIN)
		return count_attempts(prefix);
	for (; prefix->parent && prefix->parent->point->op.kind < OP_IDLE;
	     prefix = prefix->parent) {
		const struct point *earlier = prefix->parent->point;

		spun |= prefix->spun;
		skipped |= prefix->parent->skipped;
		if ((skipped && !prefix->changed) || !is_same_access(earlier, point))
			continue;
		visits++;
		if (spun || earlier == point)
			*(prefix->changed ? &writes : &looks) += 1;
	}
	return max(max(writes, looks - threads), visits - STRAIGHT_VISITS);
}

static void note_dependency(struct prefix *prefix, const struct prefix *load,
			    struct dependency found)
{
	prefix->on.addr |= only_if(found.changes & CHANGES_ADDRESS, load->stands_for);
	prefix->on.data |= only_if(found.changes & CHANGES_VALUE, load->stands_for);
	prefix->on.ctrl |= only_if(found.changes & CHANGES_COURSE, load->stands_for);
	prefix->always |= only_if(found.changes & CHANGES_ALL, load->stands_for);
	if (found.trail != NO_TRAIL)
		prefix->influence[prefix->influences++] = (struct influence){ load, found.trail };
}

static void find_dependencies(struct unfolding *u, struct prefix *prefix)
{
	const struct prefix *from = prefix->parent;

	for (int i = from->influences == MAX_INFLUENCES; i < from->influences; i++)
		note_dependency(prefix, from->influence[i].load,
				follow_trail(u->frames, from->influence[i].trail, prefix->answer));
	if (is_read(&from->point->op) && !is_empty(from->stands_for))
		note_dependency(prefix, from, follow_load(u->frames, from->frame, prefix->answer));
	prefix->on.ctrl |= prefix->always;
	prefix->on.settled = from->on.settled;
	if (from->point->op.kind == OP_FENCE && from->point->op.what == FENCE_ISB)
		prefix->on.settled |= from->on.ctrl;
	prefix->on.addr |= prefix->on.settled;
}

static struct prefix *make_prefix(struct unfolding *u, u16 id, int influences)
{
	size_t size = sizeof(struct prefix) + influences * sizeof(struct influence);
	const struct point *point = &u->automaton->point[id];
	struct prefix *prefix = xcalloc(1, size);

	prefix->point = point;
	/* A fence is a step if a handler's accesses can come on either side of it. */
	prefix->hidden = (point->op.kind == OP_FENCE &&
			  point->call.thread >= u->automaton->image->cpus) ||
			 point->op.kind == OP_RESTART ||
			 (is_access(&point->op) && is_scratch(&point->op, point->location));
	return prefix;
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

static struct prefix *make_child(struct unfolding *u, struct prefix *from, u64 answer)
{
	const struct op *op = &from->point->op;
	u16 id = point_after(u, from->point, answer);
	struct stride stride;
	struct prefix *prefix;

	if (id == NO_POINT)
		return NULL;
	stride = frames_step(u->frames, from->frame, answer);
	prefix = make_prefix(u, id, from->influences + 1);
	prefix->parent = from;
	prefix->sibling = from->child;
	from->child = prefix;
	prefix->answer = answer;
	prefix->frame = stride.to;
	prefix->route = stride.outcome.route;
	prefix->has_kept = from->has_kept;
	prefix->spun = stride.outcome.spun;
	prefix->changed = !from->skipped && changes_memory(u, from, answer);
	prefix->step = from->step + !from->hidden;
	prefix->round = from->round + (op->kind == OP_IDLE || op->kind == OP_RESTART);
	prefix->fences = join_fences(from->hidden ? from->fences : 0, fence_of(op));
	prefix->pointed = from->pointed |
			  only_if(from->hidden && op->kind == OP_STORE, from->on.addr);
	/* The hidden store is no event, so its part in addr ; [Plain] ; wmb is noted here. */
	prefix->always = from->always | only_if(fence_of(op) & 1 << LOCKLAB_WMB, prefix->pointed);
	if (u->has_dependencies)
		find_dependencies(u, prefix);
	return prefix;
}

/* Work out how the prefix stands to the way that has led to it. */
static struct prefix *place_prefix(struct unfolding *u, struct prefix *prefix)
{
	if (!prefix)
		return NULL;
	if (prefix->step == SET_SIZE - 1) {
		prefix->retries = ENDLESS_RETRIES;
		return prefix;
	}
	/* A wait can find the same value without the queue's lock, and that orders less. */
	if (prefix->point->op.deed == DEED_TURN_AWAY) {
		prefix->futile = true;
		return prefix;
	}
	if (!prefix->hidden) {
		prefix->stands_for = only(prefix->step);
		prefix->retries = count_retries(prefix, u->automaton->image->all_threads);
	}
	look_for_futility(u, prefix);
	return prefix;
}

/* Run on through what no other thread can notice. */
static struct prefix *run_hidden(struct unfolding *u, struct prefix *prefix)
{
	for (int run = 0; prefix && prefix->hidden && !prefix->futile && !prefix->retries; run++) {
		u64 answer = 0;

		if (run == MAX_HIDDEN_RUN) {
			prefix->retries = ENDLESS_RETRIES;
			break;
		}
		if (prefix->point->op.kind == OP_LOAD) {
			prefix->stands_for = prefix->on.addr;
			answer = scratch_value(u, prefix, &prefix->stands_for);
		}
		prefix = place_prefix(u, make_child(u, prefix, answer));
	}
	return prefix;
}

struct prefix *grow_prefix(struct unfolding *u, struct prefix *from, u64 answer)
{
	struct prefix *child = place_prefix(u, make_child(u, from, answer));

	if (!child)
		return NULL;
	child->shown = run_hidden(u, child);
	if (u->lists_growth)
		array_append(u->growth, u->growths, (struct growth){ from, answer, child->shown });
	return child->shown;
}

/* One turn of a loop: each @prefix, and the @answer that it has got. */
struct turn {
	int length;
	const struct prefix *prefix[MAX_TURN];
	u64 answer[MAX_TURN];
};

static bool recall_turn(struct turn *turn, const struct prefix *end, const struct prefix *begin)
{
	turn->length = 0;
	for (const struct prefix *prefix = end; prefix != begin; prefix = prefix->parent)
		if (prefix->changed || prefix->skipped || ++turn->length == MAX_TURN)
			return false;
	for (int i = turn->length; i--; end = end->parent) {
		turn->prefix[i] = end->parent;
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

		if (!acts_alike(u->automaton, point, turn->prefix[at]->point))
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

/* The copy comes after @prefix among its siblings, so next_prefix() never takes it. */
static struct prefix *copy_prefix(struct prefix *prefix)
{
	size_t size = sizeof(*prefix) + prefix->influences * sizeof(struct influence);
	struct prefix *copy = memcpy(xrealloc(NULL, size), prefix, size);

	copy->child = NULL;
	prefix->sibling = copy;
	return copy;
}

struct prefix *skip_turns(struct unfolding *u, struct prefix *prefix,
			  const struct prefix *last_turn)
{
	struct prefix *at;
	struct turn turn;
	int count;

	if (prefix->beyond)
		return prefix->beyond;
	u->learnt++;
	prefix->beyond = prefix;
	count = recall_turn(&turn, prefix, last_turn) ? count_repetitions(u, prefix->point, &turn) :
							0;
	if (!count)
		return prefix;
	at = copy_prefix(prefix);
	at->turns = DIV_ROUND_UP(count, turn.length);
	for (int i = 0; i < count && at; i++) {
		struct prefix *from = at;
		bool in_last_turn = i + turn.length >= count;

		from->hidden = true;
		from->skipped = true;
		/* What depends on such a load depends on the real one, of the same source. */
		from->stands_for = only_if(in_last_turn, turn.prefix[i % turn.length]->stands_for);
		at = make_child(u, from, turn.answer[i % turn.length]);
		if (!at || !i || in_last_turn)
			continue;
		at->parent = from->parent;
		at->parent->child = at;
		free(from);
	}
	prefix->beyond = run_hidden(u, place_prefix(u, at)) ?: prefix;
	return prefix->beyond;
}

struct prefix *first_prefix(struct unfolding *u, int thread)
{
	const struct frame *frame = u->outset ? u->outset->frame[thread] :
						first_frame(u->automaton->image, thread);
	u32 kept = frames_keep(u->frames, frame);
	u16 id = point_for(u->automaton, frame);
	struct prefix *prefix;

	if (id == NO_POINT)
		return NULL;
	prefix = make_prefix(u, id, 0);
	prefix->frame = kept;
	prefix->round = u->outset ? u->outset->round[thread] : 0;
	prefix->stands_for = only_if(!prefix->hidden, only(0));
	u->root[thread] = prefix;
	return run_hidden(u, prefix);
}

void unfolding_clear(struct unfolding *u)
{
	for (int thread = 0; thread < MAX_ALL_THREADS; thread++) {
		struct prefix *prefix = u->root[thread];

		/* Each prefix goes once its children have, without recursion. */
		while (prefix) {
			struct prefix *next = prefix->child ?: prefix->parent;

			if (prefix->child)
				prefix->child = next->sibling;
			else
				free(prefix);
			prefix = next;
		}
	}
	*u = (struct unfolding){ u->automaton, u->frames, u->outset, u->has_dependencies,
				 u->keeps };
}
