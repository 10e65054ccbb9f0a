// SPDX-License-Identifier: GPL-2.0
/*
 * Whether the threads are alike in the search through states. Nothing is taken on trust. Each
 * transition that the search makes in a thread's automaton is also made by its counterpart under
 * each swap of two neighbours, and must lead to the counterpart of its end. Those are new
 * transitions in turn. A write that the bound on values forbids makes no transition, so its
 * counterparts must be forbidden too. Nothing else in a step knows a thread, but for which dead
 * values it forgets. So a state with the threads renumbered has the same steps renumbered, and one
 * of the two is enough.
 */
#include <limits.h>
#include <stdlib.h>

#include "check/search/states/orbits.h"

#define NO_CODE (~0U)
#define MAX_MEMBERS (MAX_THREADS * MAX_THREADS * MAX_THREADS)
static_assert(MAX_SUPPORT == 3, "an orbit has a member for each three threads");

static int swaps_of(const struct orbits *o)
{
	return o->automaton->image->threads - 1;
}

/* What rests on a wrong assumption is tried again. */
static bool refute(struct orbits *o)
{
	struct automaton *a = o->automaton;

	a->states_differ = !a->layout.doubtful && !is_void(a);
	a->layout.changed = true;
	return false;
}

static bool locations_are_alike(const struct location *one, const struct location *other)
{
	return one->size == other->size && (one->slot < 0) == (other->slot < 0) &&
	       is_private(one) == is_private(other) && can_race(one) == can_race(other);
}

/* A state has whole locations, so those must correspond, and not only their cells. */
static void pair_locations(struct orbits *o, int first, const struct point *p,
			   const struct point *q)
{
	struct location *one = p->location, *other = q->location;
	struct swap *s = &o->swap[first];

	s->refuted |= p->op.address - one->address != q->op.address - other->address;
	if (o->location_after[first][one->number] == other)
		return;
	s->refuted |= !locations_are_alike(one, other);
	pair_cells(s, cells_of(one), cells_of(other));
	o->location_after[first][one->number] = other;
	o->location_after[first][other->number] = one;
}

static bool pair_points(struct orbits *o, int first, u16 one, u16 other)
{
	const struct point *p = &o->automaton->point[one], *q = &o->automaton->point[other];
	u16 *after = o->point_after[first];

	if (one == NO_POINT || other == NO_POINT)
		return false;
	if (after[one] || after[other])
		return after[one] == other + 1;
	after[one] = other + 1;
	after[other] = one + 1;
	if (!points_are_alike(p, q) || p->local != q->local || p->past_doorway != q->past_doorway)
		return false;
	if (p->location)
		pair_locations(o, first, p, q);
	return !o->swap[first].refuted;
}

/* An earlier transition has led to its start, and an earlier one has written its answer. */
static bool check_transition(struct orbits *o, int first, struct transition t)
{
	struct automaton *a = o->automaton;
	u16 from = o->point_after[first][t.from] - 1;
	const struct point *p = &a->point[t.from], *q = &a->point[from];
	struct swap *s = &o->swap[first];
	u64 found = 0, its_found = 0;
	int answer = t.answer;

	if (is_read(&p->op)) {
		found = p->window->answers.value[answer];
		its_found = found;
		if (!swap_value(s, cells_at(p), &its_found))
			return false;
		answer = number_value(&q->window->answers, its_found, MAX_VALUES);
	}
	pair_writes(s, p, found, q, its_found);
	return !s->refuted && answer >= 0 &&
	       pair_points(o, first, p->next[t.answer], next_point(a, from, answer));
}

bool check_transitions(struct orbits *o)
{
	struct automaton *a = o->automaton;

	for (; o->checked < a->transitions && !is_void(a); o->checked++)
		for (int first = 0; first < swaps_of(o); first++)
			if (!check_transition(o, first, a->transition[o->checked]))
				return refute(o);
	return !is_void(a);
}

struct orbits *orbits_create(struct automaton *a)
{
	struct orbits *o = xcalloc(1, sizeof(*o));

	o->automaton = a;
	array_append(o->member, o->members, NO_CODE);
	for (int i = 0; i < a->layout.count; i++)
		if (a->layout.location[i]->size && a->layout.location[i]->slot >= 0)
			o->in_slot[a->layout.location[i]->slot] = a->layout.location[i];
	automaton_forget_points(a);
	for (int first = 0; first < swaps_of(o); first++)
		for (int thread = 0; thread <= swaps_of(o) && !is_void(a); thread++)
			if (!pair_points(o, first, first_point(a, thread),
					 first_point(a, swapped(thread, first))))
				refute(o);
	return o;
}

void orbits_destroy(struct orbits *o)
{
	if (!o)
		return;
	for (int first = 0; first < swaps_of(o); first++)
		swap_free(&o->swap[first]);
	for (int slot = 0; slot < MAX_SLOTS; slot++)
		free(o->value[slot]);
	intern_clear(&o->cuts);
	free(o->member);
	free(o);
}

static u32 point_after_swap(struct orbits *o, int first, u16 point)
{
	struct automaton *a = o->automaton;
	u16 original = a->class[a->point[point].class].point;
	u16 other = o->point_after[first][original] - 1;

	if (point != original)
		other = as_part_of_doorway(a, other);
	return other == NO_POINT ? NO_CODE : other;
}

/* With other numbers the search would have stored it, so it counts towards the bound on values. */
static u32 value_after_swap(struct orbits *o, int first, int slot, int number)
{
	const struct location *location = o->in_slot[slot];
	struct location *other = o->location_after[first][location->number];
	u64 value = location->values.value[number];

	if (!swap_value(&o->swap[first], cells_of(location), &value))
		return NO_CODE;
	number = reach_value(&o->automaton->layout, other, value, INT_MAX, false);
	return number < 0 ? NO_CODE : code_of_value(other->slot, number);
}

static u32 code_after_swap(struct orbits *o, int first, u32 code)
{
	if (slot_in_code(code) < 0)
		return point_after_swap(o, first, code);
	return value_after_swap(o, first, slot_in_code(code), number_in_code(code));
}

static int thread_at(u32 place, int i)
{
	return place >> SUPPORT_BITS * i & (MAX_THREADS - 1);
}

static u32 place_after_swap(u32 place, int support, int first)
{
	u32 result = 0;

	for (int i = 0; i < support; i++)
		result |= swapped(thread_at(place, i), first) << SUPPORT_BITS * i;
	return result;
}

static struct item *room_for(struct orbits *o, u32 code)
{
	int slot = slot_in_code(code), number = number_in_code(code);

	if (slot < 0)
		return &o->point[number];
	while (o->values[slot] <= number)
		array_append(o->value[slot], o->values[slot], (struct item){});
	return &o->value[slot][number];
}

static void add_orbit(struct orbits *o, const u32 *member, int support)
{
	u32 orbit = o->members;

	for (u32 place = 0; place < 1U << SUPPORT_BITS * support; place++) {
		array_append(o->member, o->members, member[place]);
		if (member[place] == NO_CODE)
			continue;
		*room_for(o, member[place]) = (struct item){
			orbit,
			support,
			{ thread_at(place, 0), thread_at(place, 1), thread_at(place, 2) }
		};
	}
}

/* Whether all that swaps make of @code depends only on what they make of the threads in @mask. */
static bool try_support(struct orbits *o, u32 code, u32 mask)
{
	u32 member[MAX_MEMBERS], queue[MAX_MEMBERS] = {}, queued = 1;
	int support = 0;

	for (; mask; mask &= mask - 1)
		queue[0] |= __builtin_ctz(mask) << SUPPORT_BITS * support++;
	memset(member, 0xff, sizeof(member));
	member[queue[0]] = code;
	for (u32 i = 0; i < queued; i++) {
		for (int first = 0; first < swaps_of(o); first++) {
			u32 place = place_after_swap(queue[i], support, first);

			code = code_after_swap(o, first, member[queue[i]]);
			if (code == NO_CODE || (member[place] != NO_CODE && member[place] != code))
				return false;
			if (member[place] == NO_CODE)
				queue[queued++] = place;
			member[place] = code;
		}
	}
	add_orbit(o, member, support);
	return true;
}

const struct item *find_orbit(struct orbits *o, u32 code)
{
	for (int support = 0; support <= MAX_SUPPORT; support++)
		for (u32 mask = 0; mask < 2U << swaps_of(o); mask++)
			if (__builtin_popcount(mask) == support && try_support(o, code, mask))
				return is_void(o->automaton) ? NULL : room_for(o, code);
	refute(o);
	return NULL;
}

/* The codes of a point, and of the value that it meets. */
struct attempt {
	u32 point;
	u32 value;
};

static bool is_forbidden(const struct orbits *o, struct attempt write, const struct bounds *bounds)
{
	const struct point *p = &o->automaton->point[write.point];
	u64 whole = p->location->values.value[number_in_code(write.value)], new;

	return op_writes(&p->op, part_of(p->window, whole), &new) &&
	       !is_within_bound(p->location, with_part(p->window, whole, new), bounds->values,
				bounds->whole_bytes);
}

/* Those that have lasted for less than a step have not yet counted for the other threads. */
static bool count_all_values(struct orbits *o, const struct location *location)
{
	for (int number = 0; number < location->values.count; number++)
		if (location->is_reached[number] &&
		    !item_for(o, code_of_value(location->slot, number)))
			return false;
	return true;
}

static bool check_write(struct orbits *o, const struct memory *m, u16 point)
{
	const struct location *location = o->automaton->point[point].location;
	struct attempt write = { point, code_of_value(location->slot, value_in(m, location)) };
	u32 id = o->cuts.count;

	if (!is_forbidden(o, write, m->bounds) || intern(&o->cuts, &write, sizeof(write)) != id)
		return true;
	if (!count_all_values(o, location))
		return false;
	for (; id < o->cuts.count; id++) {
		write = *(const struct attempt *)interned(&o->cuts, id);
		for (int first = 0; first < swaps_of(o); first++) {
			const struct attempt other = { code_after_swap(o, first, write.point),
						       code_after_swap(o, first, write.value) };

			if (other.point == NO_CODE || other.value == NO_CODE ||
			    !is_forbidden(o, other, m->bounds))
				return refute(o);
			intern(&o->cuts, &other, sizeof(other));
		}
	}
	return true;
}

bool check_cut(struct orbits *o, const struct memory *m)
{
	const struct point *points = o->automaton->point;
	bool alike = check_transitions(o);

	for (int i = 0; i < m->count && alike; i++)
		if (points[m->pending[i]].cpu == m->cpu)
			alike = check_write(o, m, m->pending[i]);
	if (alike && m->point && m->point->location)
		alike = check_write(o, m, m->point - points);
	return alike && !is_void(o->automaton);
}

const struct location *first_in_orbit(const struct orbits *o, const struct location *location)
{
	for (int first = swaps_of(o); first--;) {
		const struct location *other = o->location_after[first][location->number];

		if (other && other->number < location->number)
			location = other;
	}
	return location;
}
