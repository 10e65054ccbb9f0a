/* SPDX-License-Identifier: GPL-2.0 */
/* The table that gives each state its number. Start with all zero but the first two. */
#ifndef LOCKLAB_CHECK_NUMBERING_H
#define LOCKLAB_CHECK_NUMBERING_H

#include <pthread.h>
#include <semaphore.h>

#include <linux/cache.h>

#include "check/search/states/graph.h"

#define BATCH 2048

/* The targets of some edges, and the numbers that they get. */
struct batch {
	u8 *state;
	int count;
	u32 edge[BATCH];
	u32 hash[BATCH];
	u32 number[BATCH];
};

/* A slot has the upper half of a state's hash, whose top bits index it, and its number plus 1. */
struct state_table {
	u8 *state;
	size_t state_size;
	u32 states;
	int bits;
	u64 *slot;
} ____cacheline_aligned;

/**
 * struct numbering - of a graph's states
 * @graph: that
 * @cores: with two, the table of a large graph gets one to itself
 * @room: for so many states in the graph
 * @bits: those that @table is to have
 * @open: the batch that is being filled
 * @sent: the one that is being numbered
 * @has_thread: @thread runs
 * @is_away: and has @sent and @table
 * @thread: which waits for @work, and posts @done
 * @work: see there
 * @done: likewise
 * @table: the states so far, which may be more than the graph knows of
 */
struct numbering {
	struct graph *graph;
	int cores;
	size_t room;
	int bits;
	struct batch *open;
	struct batch *sent;
	bool has_thread;
	bool is_away;
	pthread_t thread;
	sem_t work;
	sem_t done;
	struct state_table table;
};

/* Give the graph its first state. */
void numbering_begin(struct numbering *n, const void *initial);
void numbering_end(struct numbering *n);
/* The graph gets the batch before, and @open is empty again. */
void send_batch(struct numbering *n);
/* The graph gets all. */
void flush_batches(struct numbering *n);

/* Where the next target is to be made. */
static inline void *next_target(const struct numbering *n)
{
	return n->open->state + n->open->count * n->graph->state_size;
}

static inline void add_target(struct numbering *n, u32 edge)
{
	n->open->edge[n->open->count++] = edge;
	if (n->open->count == BATCH)
		send_batch(n);
}

static inline bool same_state(const u64 *a, const u64 *b, size_t size)
{
	u64 differ = 0;

	for (size_t i = 0; i < size / sizeof(u64); i++)
		differ |= a[i] ^ b[i];
	return !differ;
}

/* A state is a few words, for which a call of memcpy() costs more than the copy. */
static inline void *copy_state(void *to, const void *from, size_t size)
{
	for (size_t i = 0; i < size / sizeof(u64); i++) {
		((u64 *)to)[i] = ((const u64 *)from)[i];
		barrier();
	}
	return to;
}

#endif
