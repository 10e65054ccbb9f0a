// SPDX-License-Identifier: GPL-2.0
/*
 * The time that it takes to number states goes into cache misses. So they come in batches, whose
 * slots can be prefetched, and which a second core can take while the first makes the next. The
 * graph learns of a batch only when the next is sent, so it is the same with and without that core.
 */
#include <stdlib.h>

#include <linux/kernel.h>

#include "check/search/states/numbering.h"

#define FIRST_BITS 10
#define PREFETCHED 12
#define STATES_FOR_A_THREAD 20000

static u64 *first_slot(const struct state_table *t, u32 hash)
{
	return &t->slot[hash >> (32 - t->bits)];
}

static u64 *next_slot(const struct state_table *t, u64 *slot)
{
	return &t->slot[(slot - t->slot + 1) & ((1UL << t->bits) - 1)];
}

static void grow_table(struct state_table *t, int bits)
{
	size_t old_slots = t->slot ? 1UL << t->bits : 0, size = sizeof(u64) << bits;
	u64 *old = t->slot, *slot;

	t->bits = bits;
	t->slot = memset(resize_large(NULL, size), 0, size);
	for (size_t i = 0; i < old_slots; i++) {
		if (!old[i])
			continue;
		for (slot = first_slot(t, old[i] >> 32); *slot;)
			slot = next_slot(t, slot);
		*slot = old[i];
	}
	free(old);
}

static void *state_in(const struct state_table *t, u64 slot)
{
	return t->state + ((u32)slot - 1) * t->state_size;
}

static u32 number_state(struct state_table *t, const void *state, u32 hash)
{
	u64 *slot;

	for (slot = first_slot(t, hash); *slot; slot = next_slot(t, slot))
		if (*slot >> 32 == hash && same_state(state_in(t, *slot), state, t->state_size))
			return (u32)*slot - 1;
	*slot = (u64)hash << 32 | ++t->states;
	copy_state(state_in(t, *slot), state, t->state_size);
	return t->states - 1;
}

/* First the slot of a state is prefetched, and some turns later the state that this points to. */
static void number_batch(struct state_table *t, struct batch *batch, int bits)
{
	if (t->bits < bits)
		grow_table(t, bits);
	for (int i = 0, count = batch->count; i < count + 2 * PREFETCHED; i++) {
		int near = i - PREFETCHED, now = i - 2 * PREFETCHED;

		if (i < count) {
			batch->hash[i] =
				hash_bytes(batch->state + i * t->state_size, t->state_size) >> 32;
			__builtin_prefetch(first_slot(t, batch->hash[i]));
		}
		if (near >= 0 && near < count &&
		    *first_slot(t, batch->hash[near]) >> 32 == batch->hash[near])
			__builtin_prefetch(state_in(t, *first_slot(t, batch->hash[near])));
		if (now >= 0)
			batch->number[now] = number_state(t, batch->state + now * t->state_size,
							  batch->hash[now]);
	}
}

static void await(sem_t *semaphore)
{
	while (sem_wait(semaphore))
		;
}

/* An empty batch ends it. */
static void *number_batches(void *arg)
{
	struct numbering *n = arg;

	for (await(&n->work); n->sent->count; await(&n->work)) {
		number_batch(&n->table, n->sent, n->bits);
		sem_post(&n->done);
	}
	return NULL;
}

static void take_back(struct numbering *n)
{
	struct batch *batch = n->sent;

	if (n->is_away)
		await(&n->done);
	n->is_away = false;
	for (int i = 0; i < batch->count; i++)
		n->graph->target[batch->edge[i]] = batch->number[i];
	batch->count = 0;
	n->graph->states = n->table.states;
}

/* Only while the table is at hand, since the states may move. */
static void make_room(struct numbering *n, size_t states)
{
	struct graph *graph = n->graph;

	if (states <= n->room)
		return;
	for (n->bits = max(n->bits, FIRST_BITS - 1); states > n->room;)
		n->room = (1UL << ++n->bits) / 8 * 5;
	graph->state = resize_large(graph->state, n->room * graph->state_size);
	graph->facts_id = resize_large(graph->facts_id, n->room * sizeof(u32));
	graph->first_edge = resize_large(graph->first_edge, (n->room + 1) * sizeof(u32));
	n->table.state = graph->state;
}

static void exchange_batches(struct numbering *n)
{
	take_back(n);
	swap(n->open, n->sent);
	make_room(n, n->table.states + n->sent->count);
}

void send_batch(struct numbering *n)
{
	exchange_batches(n);
	if (!n->has_thread && n->cores > 1 && n->table.states > STATES_FOR_A_THREAD)
		n->has_thread = !pthread_create(&n->thread, NULL, number_batches, n);
	n->is_away = n->has_thread;
	if (n->is_away)
		sem_post(&n->work);
	else
		number_batch(&n->table, n->sent, n->bits);
}

void flush_batches(struct numbering *n)
{
	exchange_batches(n);
	number_batch(&n->table, n->sent, n->bits);
	take_back(n);
}

static struct batch *new_batch(size_t state_size)
{
	struct batch *batch = xrealloc(NULL, sizeof(*batch));

	batch->state = xrealloc(NULL, BATCH * state_size);
	batch->count = 0;
	return batch;
}

void numbering_begin(struct numbering *n, const void *initial)
{
	size_t size = n->graph->state_size;

	n->open = new_batch(size);
	n->sent = new_batch(size);
	sem_init(&n->work, 0, 0);
	sem_init(&n->done, 0, 0);
	n->table.state_size = size;
	make_room(n, 1);
	grow_table(&n->table, n->bits);
	n->graph->states = number_state(&n->table, initial, hash_bytes(initial, size) >> 32) + 1;
}

void numbering_end(struct numbering *n)
{
	take_back(n);
	if (n->has_thread) {
		sem_post(&n->work);
		pthread_join(n->thread, NULL);
	}
	sem_destroy(&n->work);
	sem_destroy(&n->done);
	free(n->open->state);
	free(n->sent->state);
	free(n->open);
	free(n->sent);
	free(n->table.slot);
}
