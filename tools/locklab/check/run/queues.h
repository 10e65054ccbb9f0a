/* SPDX-License-Identifier: GPL-2.0 */
/* The threads that sleep on a word, as in a futex. */
#ifndef LOCKLAB_CHECK_QUEUES_H
#define LOCKLAB_CHECK_QUEUES_H

#include "check/run/thread.h"

#define ANY_BITS (~0U)

/**
 * struct queue - the memory of a REGION_QUEUE; it outlasts the word, which a wake never touches
 * @sleepers: a mask of threads, and the queue's lock
 * @deaf_to: for each of those, the bits by which a wake does not reach it
 * @woken: for each thread, that a wake has taken it off
 */
struct queue {
	u64 sleepers;
	u32 deaf_to[MAX_ALL_THREADS];
	u8 woken[MAX_ALL_THREADS];
};

/*
 * A word, and the @bits of a wait or a wake. Only Linux promises @barriers to both. It has one
 * queue for those who say that the word @is_private, and another for the rest.
 */
struct meeting {
	struct value address;
	int size;
	u32 bits;
	bool barriers;
	bool is_private;
};

/* Sleep if the word holds @expected. Gives 0, -EAGAIN or -ETIMEDOUT. */
int sleep_on_word(struct thread *t, const struct meeting *at, struct value expected, bool timed);
/* The same for a wait that ends for no reason, and so orders nothing. */
int look_at_word(struct thread *t, const struct meeting *at, struct value expected);
/* Wake any of the sleepers, and give how many. */
int wake_on_word(struct thread *t, const struct meeting *at, int most);

#endif
