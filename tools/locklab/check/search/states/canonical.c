// SPDX-License-Identifier: GPL-2.0
/*
 * One state for all that differ only in the numbers of their threads. Each thread gets a colour
 * from what it has to do with, and then from the colours of those that have to do with the same,
 * as in a test of graph isomorphism. The threads are then numbered by their colours. Where that
 * misses a difference, two states are searched in place of one, and nothing is lost.
 */
#include "check/search/states/orbits.h"
#include "check/search/states/program.h"

#define MAX_PENDING (MAX_THREADS * MAX_BUFFER)
#define MAX_ITEMS (MAX_THREADS + MAX_PENDING + MAX_SLOTS)

/* The threads' points, then @stores of those in buffers, and then each value but the initial. */
struct parts {
	int stores;
	int count;
	struct item item[MAX_ITEMS];
};

/* An item of several threads; @look is all else that is known of it. */
struct link {
	u64 look;
	const struct item *item;
};

struct colouring {
	int threads;
	u64 colour[MAX_THREADS];
	u32 linked;
	int links;
	struct link link[MAX_ITEMS];
};

static bool add_part(struct parts *parts, struct orbits *o, u32 code)
{
	const struct item *item = item_for(o, code);

	if (item)
		parts->item[parts->count++] = *item;
	return item;
}

/* Returns false if the search is void. Initial values are each other's counterparts. */
static bool take_apart(struct parts *parts, const struct space *space, const struct state *state)
{
	const struct layout *layout = &space->automaton->layout;
	const struct program *program = space->own;
	const u16 *store = interned(&program->pendings, state->pending);
	int threads = space->image->threads;
	bool valid = true;

	parts->count = 0;
	parts->stores = interned_size(&program->pendings, state->pending) / sizeof(*store);
	for (int thread = 0; thread < threads && valid; thread++)
		valid = add_part(parts, program->orbits, state->at[thread]);
	for (int i = 0; i < parts->stores && valid; i++)
		valid = add_part(parts, program->orbits, store[i]);
	for (int slot = 0; slot < layout->slots && valid; slot++) {
		int number = number_in_slot(layout, state->at + threads, slot);

		if (number)
			valid = add_part(parts, program->orbits, code_of_value(slot, number));
	}
	return valid;
}

/* The buffers stay in the order of their threads. */
static u32 permuted_pending(struct space *space, const struct parts *parts, u32 permutation)
{
	const struct item *item = parts->item + space->image->threads;
	const struct point *point = space->automaton->point;
	struct program *program = space->own;
	u16 store[MAX_PENDING];

	for (int i = 0, at; i < parts->stores; i++) {
		u16 own = permuted_code(program->orbits, &item[i], permutation);

		for (at = i; at && point[store[at - 1]].cpu > point[own].cpu; at--)
			store[at] = store[at - 1];
		store[at] = own;
	}
	return intern(&program->pendings, store, parts->stores * sizeof(*store));
}

static void put_together(struct space *space, struct state *state, const struct parts *parts,
			 u32 permutation)
{
	const struct layout *layout = &space->automaton->layout;
	const struct program *program = space->own;
	u8 *patience = (u8 *)state + program->patience_offset, before[MAX_THREADS];
	int threads = space->image->threads;

	for (int thread = 0; thread < threads; thread++)
		state->at[permuted(permutation, thread)] =
			permuted_code(program->orbits, &parts->item[thread], permutation);
	if (parts->stores)
		state->pending = permuted_pending(space, parts, permutation);
	memset(state->at + threads, 0, layout->slots << layout->wide);
	for (int i = threads + parts->stores; i < parts->count; i++) {
		u32 code = permuted_code(program->orbits, &parts->item[i], permutation);

		put_number(layout, state->at + threads, slot_in_code(code), number_in_code(code));
	}
	if (!program->patience_offset)
		return;
	memcpy(before, patience, threads);
	for (int thread = 0; thread < threads; thread++)
		patience[permuted(permutation, thread)] = before[thread];
}

void renumber_threads(struct space *space, void *state, u32 permutation)
{
	struct parts parts;

	if (take_apart(&parts, space, state))
		put_together(space, state, &parts, permutation);
}

static void add_item(struct colouring *c, const struct item *item, u64 age)
{
	u64 look = hash_word(item->orbit, (age + 1) << 32);

	for (int i = 0; i < item->support; i++) {
		c->colour[item->thread[i]] += hash_word(look, i);
		c->linked |= (u32)(item->support > 1) << item->thread[i];
	}
	if (item->support > 1)
		c->link[c->links++] = (struct link){ look, item };
}

static void begin_colouring(struct colouring *c, const struct space *space,
			    const struct state *state, const struct parts *parts)
{
	const struct program *program = space->own;
	const u16 *store = interned(&program->pendings, state->pending);
	const u8 *patience = (const u8 *)state + program->patience_offset;
	u8 age[MAX_THREADS] = {};

	c->threads = space->image->threads;
	c->linked = 0;
	c->links = 0;
	for (int thread = 0; thread < c->threads; thread++)
		c->colour[thread] = program->patience_offset ? patience[thread] : 0;
	c->colour[0] += space->follows_first << 8;
	for (int i = 0; i < parts->count; i++) {
		bool is_store = i >= c->threads && i < c->threads + parts->stores;

		add_item(c, &parts->item[i],
			 is_store ? ++age[space->automaton->point[store[i - c->threads]].cpu] : 0);
	}
}

/* Those of the linked threads that have the colour of an earlier one. */
static u32 ties_of(const struct colouring *c)
{
	u32 ties = 0;

	for (u32 later = c->linked; later; later &= later - 1)
		for (int thread = __builtin_ctz(later), other = 0; other < thread; other++)
			ties |= (u32)(c->colour[other] == c->colour[thread]) << thread;
	return ties;
}

static void refine(struct colouring *c)
{
	u64 more[MAX_THREADS] = {};

	for (const struct link *link = c->link; link < c->link + c->links; link++) {
		u64 look = link->look;

		for (int i = 0; i < link->item->support; i++)
			look = hash_word(look, c->colour[link->item->thread[i]]);
		for (int i = 0; i < link->item->support; i++)
			more[link->item->thread[i]] += hash_word(look, i);
	}
	for (int thread = 0; thread < c->threads; thread++)
		c->colour[thread] += more[thread];
}

/* If the links tell no more, any of the threads with the least tied colour may stand out. */
static void break_tie(struct colouring *c, u32 ties)
{
	int least = __builtin_ctz(ties);

	for (; ties; ties &= ties - 1)
		if (c->colour[__builtin_ctz(ties)] < c->colour[least])
			least = __builtin_ctz(ties);
	c->colour[least]++;
}

static void tell_apart(struct colouring *c)
{
	u32 ties = ties_of(c), before;

	for (int turn = 0; ties && turn < 2 * c->threads; turn++) {
		before = ties;
		refine(c);
		ties = ties_of(c);
		if (ties != before)
			continue;
		break_tie(c, ties);
		ties = ties_of(c);
	}
}

static u32 order_by_colour(const struct colouring *c, int first)
{
	u32 permutation = IDENTITY;

	for (int thread = first; thread < c->threads; thread++) {
		u32 rank = first;

		for (int other = first; other < thread; other++)
			rank += c->colour[other] <= c->colour[thread];
		for (int other = thread + 1; other < c->threads; other++)
			rank += c->colour[other] < c->colour[thread];
		permutation ^= (thread ^ rank) << 4 * thread;
	}
	return permutation;
}

u32 make_canonical(struct space *space, void *state)
{
	struct colouring colouring;
	struct parts parts;
	u32 permutation;

	if (!take_apart(&parts, space, state))
		return NO_PERMUTATION;
	begin_colouring(&colouring, space, state, &parts);
	tell_apart(&colouring);
	permutation = order_by_colour(&colouring, space->follows_first);
	if (permutation != IDENTITY)
		put_together(space, state, &parts, permutation);
	return permutation;
}
