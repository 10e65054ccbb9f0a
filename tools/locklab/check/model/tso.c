// SPDX-License-Identifier: GPL-2.0
/*
 * Total store order, as on x86. A store waits in its thread's buffer, where only
 * that thread sees it. A full barrier or an atomic operation empties the buffer,
 * as does a seq_cst store after it has joined it. No other barrier does anything.
 *
 * Protected data needs no model here: it goes through the same buffer, ahead of the unlock.
 */
#include <string.h>

#include <linux/bitops.h>

#include "check/run/calls.h"
#include "check/model/memory.h"

#define LOOK_AHEAD 8

/* The thread's part of &memory.pending. */
struct buffer {
	int first;
	int count;
};

static const struct point *store_at(const struct memory *m, int index)
{
	return &m->automaton->point[m->pending[index]];
}

static struct buffer own_buffer(const struct memory *m)
{
	struct buffer buffer = {};

	for (int i = 0; i < m->count && store_at(m, i)->cpu <= m->cpu; i++) {
		if (store_at(m, i)->cpu < m->cpu)
			buffer.first++;
		else
			buffer.count++;
	}
	return buffer;
}

/* The thread's oldest store that has not landed does so now. With @told, that is an act to show. */
static void note_landing(struct memory *m, bool told)
{
	struct witness *w = m->witness;
	int store = 0;

	while (w->act[store].cpu != m->cpu || w->act[store].lands != NEVER)
		store++;
	w->act[store].lands = w->acts;
	witness_words(w, w->act[store].thread, told ? "memory" : "", (struct place){}, "%s", "")
		->store = store;
}

static int drain_one(struct memory *m, int index, bool told)
{
	if (write_memory(m, store_at(m, index)) < 0)
		return -1;
	if (m->witness)
		note_landing(m, told);
	memmove(m->pending + index, m->pending + index + 1, (--m->count - index) * sizeof(u16));
	m->dirty = true;
	return 0;
}

static int drain(struct memory *m)
{
	struct buffer buffer = own_buffer(m);

	while (buffer.count--)
		if (drain_one(m, buffer.first, false))
			return -1;
	return 0;
}

static int catch_up(struct memory *m)
{
	return drain_one(m, own_buffer(m).first, true);
}

static int load(struct memory *m)
{
	const struct location *location = m->point->location;
	struct buffer buffer = own_buffer(m);
	int number = value_in(m, location);

	for (int i = buffer.first; i < buffer.first + buffer.count && number >= 0; i++)
		if (store_at(m, i)->location == location)
			number = value_after(m, store_at(m, i), number);
	return number < 0 ? -1 : answer_access(m, number);
}

static bool is_followed_by_barrier(const struct automaton *a, const struct op *op)
{
	return op->after & DRAINING_FENCES ||
	       (op->kind == OP_STORE && is_sequential_access(op, a->image->model));
}

static bool drains_first(const struct automaton *a, const struct op *op)
{
	return op->kind == OP_RMW || op->before & DRAINING_FENCES ||
	       (op->kind == OP_LOAD && is_sequential_access(op, a->image->model));
}

static bool has_load_ahead(struct automaton *a, u16 from, int ways);

static bool handler_loads_first(struct automaton *a, int handler)
{
	u16 idle = first_point(a, handler);

	return idle == NO_POINT || has_load_ahead(a, idle, LOOK_AHEAD);
}

/* Whether the thread may come from @from to a load, or to its section, with no full barrier. */
static bool leads_to_load(struct automaton *a, u16 from, int ways)
{
	const struct op *op = &a->point[from].op;
	int thread = a->point[from].call.thread;

	/* A handler and its thread go on from each other's stores. */
	if (op->kind == OP_IDLE && is_handler(a->image, thread))
		return true;
	if (a->point[from].interruptible && handler_loads_first(a, partner_of(a->image, thread)))
		return true;
	if (drains_first(a, op) || fence_of(op) & DRAINING_FENCES)
		return false;
	if (!ways || (op->kind != OP_STORE && op->kind != OP_FENCE && op->kind != OP_IDLE))
		return true;
	return !is_followed_by_barrier(a, op) && has_load_ahead(a, from, ways - 1);
}

static bool has_load_ahead(struct automaton *a, u16 from, int ways)
{
	int thread = a->point[from].call.thread;

	for (int answer = a->point[from].op.kind == OP_IDLE ? roles_of(a->image, thread) : 1;
	     answer--;) {
		u16 next = next_point(a, from, answer);

		if (next == NO_POINT || leads_to_load(a, next, ways))
			return true;
	}
	return false;
}

/* A store that no load can pass need not wait in the buffer: it may as well be made later. */
static bool needs_buffer(const struct memory *m)
{
	struct automaton *a = m->automaton;
	struct point *point = &a->point[m->point - a->point];

	if (point->passable == PASSABLE_UNKNOWN)
		point->passable = has_load_ahead(a, point - a->point, LOOK_AHEAD) ? PASSABLE :
										    IMPASSABLE;
	return m->bounds->unreduced || point->passable == PASSABLE;
}

/* In a program a race is a fault, and only a race could tell when a plain store lands. */
static bool is_unobservable(const struct memory *m, struct buffer buffer)
{
	if (!m->point->op.plain || !m->automaton->image->source->program || m->bounds->unreduced)
		return false;
	for (int i = buffer.first; i < buffer.first + buffer.count; i++)
		if (store_at(m, i)->location == m->point->location)
			return false;
	return true;
}

static int store(struct memory *m)
{
	struct buffer buffer = own_buffer(m);
	u16 point = m->point - m->automaton->point;
	int end;

	if (is_on_one_cpu(m->point->location) || is_unobservable(m, buffer))
		return sc_model.access(m);
	if (!needs_buffer(m))
		return drain(m) ?: sc_model.access(m);
	if (m->queued_unseen)
		point = as_part_of_doorway(m->automaton, point);
	if (point == NO_POINT)
		return -1;
	if (buffer.count == m->bounds->buffer) {
		m->sightings->buffer_full = true;
		if (catch_up(m))
			return -1;
		buffer.count--;
	}
	answer_access(m, 0);
	if (m->witness)
		m->witness->act[m->witness->acts - 1].lands = NEVER;
	end = buffer.first + buffer.count;
	memmove(m->pending + end + 1, m->pending + end, (m->count++ - end) * sizeof(u16));
	m->pending[end] = point;
	m->dirty = true;
	return 0;
}

static int access(struct memory *m)
{
	const struct op *op = &m->point->op;
	int answer;

	if (drains_first(m->automaton, op) && drain(m))
		return -1;
	if (op->kind == OP_RMW)
		return sc_model.access(m);
	answer = op->kind == OP_LOAD ? load(m) : store(m);
	return answer >= 0 && is_followed_by_barrier(m->automaton, op) && drain(m) ? -1 : answer;
}

static bool fence_is_local(const struct memory *m)
{
	return !own_buffer(m).count;
}

static bool store_is_local(const struct memory *m)
{
	const struct op *op = &m->point->op;

	return !op->before && !is_followed_by_barrier(m->automaton, op) && needs_buffer(m) &&
	       own_buffer(m).count < m->bounds->buffer;
}

const struct memory_model tso_model = {
	.access = access,
	.fence = drain,
	.fence_is_local = fence_is_local,
	.store_is_local = store_is_local,
	.catch_up = catch_up,
};
