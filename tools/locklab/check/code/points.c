// SPDX-License-Identifier: GPL-2.0
/* From the classes of an automaton to the points of a search. */
#include <stdlib.h>

#include <linux/kernel.h>

#include "check/code/automaton.h"
#include "check/run/handlers.h"

struct automaton *automaton_create(const struct image *image)
{
	struct automaton *a = xcalloc(1, sizeof(*a));

	a->image = image;
	a->layout.image = image;
	a->lessons = image->storage->lessons;
	a->point = xcalloc(MAX_POINTS, sizeof(*a->point));
	return a;
}

void automaton_forget_points(struct automaton *a)
{
	a->transitions = 0;
	while (a->points) {
		struct point *point = &a->point[--a->points];

		a->class[point->class].point = NO_POINT;
		free(point->next);
	}
	while (a->takens)
		a->passage[a->taken[--a->takens]].taken = false;
}

void automaton_destroy(struct automaton *a)
{
	automaton_forget_points(a);
	automaton_clear(a, false);
	free(a->point);
	free(a->transition);
	free(a->class);
	free(a->node);
	free(a->site);
	intern_clear(&a->passage_ends);
	free(a->passage);
	free(a->taken);
	free(a);
}

void automaton_amend(struct automaton *a, const struct amendments *amendments)
{
	automaton_forget_points(a);
	a->amendments = *amendments;
	for (u32 id = 0; id < a->passage_ends.count; id++)
		a->passage[id].covered = 0;
}

void automaton_forget_values(struct automaton *a)
{
	automaton_forget_points(a);
	automaton_clear(a, true);
	a->suggested = 0;
}

void automaton_prepare(struct automaton *a, int values)
{
	struct layout *layout = &a->layout;

	if (values > a->suggested || layout->doubtful || layout->changed || layout->regrouped) {
		automaton_forget_points(a);
		a->suggested = max(values, a->suggested);
		automaton_complete(a, a->suggested);
		automaton_minimise(a);
		layout->doubtful = false;
		layout->changed = false;
	}
	layout_begin_search(layout);
}

static bool is_local(const struct point *point)
{
	const struct location *location = point->location;
	const struct op *op = &point->op;

	if (op->before || op->after || op->order == LOCKLAB_SEQ_CST)
		return false;
	/*
	 * It may be the last place before the rest of its instruction at which a handler can start.
	 */
	if (point->interruptible && is_assembly(op->dialect))
		return false;
	if (op->kind < OP_RMW && point->call.masked && is_on_one_cpu(location))
		return true;
	if (op->kind == OP_LOAD)
		return !(location->writers & ~(1U << point->call.thread)) && !can_race(location);
	return op->kind == OP_STORE ? is_private(location) : op->kind == OP_RESTART;
}

struct reached_site *find_site(const struct automaton *a, const struct locklab_site *site)
{
	for (int i = 0; i < a->sites; i++)
		if (a->site[i].site == site)
			return &a->site[i];
	return NULL;
}

static void note_site(struct automaton *a, const struct frame *frame)
{
	if (frame->site && frame->op.kind <= OP_FENCE && !find_site(a, frame->site))
		array_append(a->site, a->sites, (struct reached_site){ frame->site, frame->op });
}

static set read_by_no_other(const struct layout *layout, int thread)
{
	set slots = NOTHING;

	for (int i = 0; i < layout->count; i++) {
		const struct location *location = layout->location[i];

		if (location->size && location->slot >= 0 && !(location->readers & ~(1U << thread)))
			slots |= only(location->slot);
	}
	return slots;
}

static void make_point(struct automaton *a, struct point *point, u32 id)
{
	const struct node_class *class = &a->class[id];
	const struct frame *frame = frame_of(a, class->node);
	struct window *window = a->node[class->node].window;

	*point = (struct point){
		.op = op_as_made(a, frame),
		.call = frame->call,
		.site = frame->site,
		.window = window,
		.location = window ? window->location : NULL,
		.class = id,
		.interruptible = is_interruptible(a->image, &frame->call, &frame->op),
		.cpu = cpu_of(a->image, frame->call.thread),
		.past_doorway = is_past_doorway(a, &frame->call),
		.writes = class->writes,
	};
	point->local = is_local(point) && !is_sequential_access(&point->op, a->image->model);
	if (frame->op.kind == OP_IDLE)
		point->dead = read_by_no_other(&a->layout, frame->call.thread) & ~class->live;
	note_site(a, frame);
}

static u16 new_point(struct automaton *a, u32 class)
{
	if (a->points == MAX_POINTS) {
		a->layout.limit = STOP_LOCAL_STATES;
		return NO_POINT;
	}
	make_point(a, &a->point[a->points], class);
	return a->points++;
}

static u16 point_of(struct automaton *a, u32 node)
{
	struct node_class *class;

	if (a->node[node].class == NO_NODE)
		add_class(a, node);
	class = &a->class[a->node[node].class];
	if (class->point == NO_POINT)
		class->point = new_point(a, a->node[node].class);
	return class->point;
}

u16 as_part_of_doorway(struct automaton *a, u16 store)
{
	struct point *point = &a->point[store];

	if (!point->in_doorway) {
		u16 copy = new_point(a, point->class);

		if (copy == NO_POINT)
			return NO_POINT;
		a->point[copy].past_doorway = false;
		point->in_doorway = copy;
	}
	return point->in_doorway;
}

u16 first_point(struct automaton *a, int thread)
{
	return point_of(a, first_node(a, thread));
}

u16 point_for(struct automaton *a, const struct frame *frame)
{
	u32 node = node_for(a, frame);

	return is_void(a) ? NO_POINT : point_of(a, node);
}

u32 passage_between(struct automaton *a, const struct point *from, const struct point *to)
{
	const uintptr_t ends[] = { (uintptr_t)from->site ?: from->op.kind,
				   (uintptr_t)to->site ?: to->op.kind };
	u32 known = a->passage_ends.count, id = intern(&a->passage_ends, ends, sizeof(ends));

	if (id == known)
		array_append(a->passage, known, (struct passage){ to->site ?: from->site });
	return id;
}

/* Only a time-out leads from under a queue's lock to where the code cannot get without that. */
static bool is_within_queue(const struct point *from, const struct point *to)
{
	return has_queue_locked(&to->op) ||
	       (has_queue_locked(&from->op) && from->op.deed != DEED_TIME_OUT);
}

static void note_passage(struct automaton *a, const struct point *from, const struct point *to)
{
	u32 id = passage_between(a, from, to);

	if (a->passage[id].taken || to->op.kind == OP_ERROR || is_within_queue(from, to))
		return;
	a->passage[id].taken = true;
	a->passage[id].was_taken = true;
	a->passage[id].thread = from->call.thread;
	array_append(a->taken, a->takens, id);
}

/* A store-exclusive can also fail for no reason, and that is the passage which stands for both. */
static bool is_lost_reservation(const struct point *point, int answer)
{
	return point->op.kind == OP_RMW && point->op.dialect == DIALECT_EXCLUSIVE &&
	       point->window->answers.value[answer] != point->op.expected;
}

u16 find_next_point(struct automaton *a, u16 from, int answer)
{
	struct point *point = &a->point[from];
	const struct node_class *class = &a->class[point->class];
	u32 node;

	/* What was worked out for a class holds only for the values known then. */
	a->layout.doubtful |= class->answers && answer >= class->answers;
	node = next_node(a, class->node, answer);
	if (is_void(a))
		return NO_POINT;
	while (point->room <= answer)
		array_append(point->next, point->room, NO_POINT);
	point->next[answer] = point_of(a, node);
	if (point->next[answer] == NO_POINT)
		return NO_POINT;
	array_append(a->transition, a->transitions, (struct transition){ from, answer });
	if (!is_lost_reservation(point, answer))
		note_passage(a, point, &a->point[point->next[answer]]);
	return point->next[answer];
}

bool are_twins(const struct automaton *a, const struct point *p, const struct point *q)
{
	const struct node_class *one = &a->class[p->class], *other = &a->class[q->class];

	if (a->node[one->node].conduct == a->node[other->node].conduct)
		return true;
	if (!is_read(&p->op) || memcmp(&p->op, &q->op, sizeof(p->op)) || !one->answers ||
	    one->answers != other->answers || p->interruptible != q->interruptible)
		return false;
	for (int i = 0; i < one->answers; i++)
		if (a->node[a->node[one->node].next[i]].conduct !=
		    a->node[a->node[other->node].next[i]].conduct)
			return false;
	return true;
}
