/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The memory after each round that a thread makes alone, or that some threads make in step. It soon
 * repeats itself but for counters that go on, and so is known for any round.
 */
#ifndef LOCKLAB_CHECK_HISTORY_H
#define LOCKLAB_CHECK_HISTORY_H

#include "check/search/kind.h"

#define MAX_VARIABLES 128

/* The values of a history's variables, and a hash of the way that the round before has gone. */
struct memory_state {
	u64 value[MAX_VARIABLES];
	u64 way;
};

/**
 * struct history - start with all zero but the first four
 * @image: the algorithm
 * @kind: how it is used
 * @role: that of each round, which the first thread that has it makes
 * @threads: how many make it, unless all must
 * @variable: those that are written, each as a store of its first value
 * @variables: how many
 * @after: each number of rounds, from 0 to @rounds
 * @rounds: how many have been run
 * @is_stuck: the next does not end, or cannot be followed
 * @from: the round from which it repeats
 * @period: after how many rounds each variable has gone on by the same amount; 0 if that is unknown
 */
struct history {
	const struct image *image;
	const struct kind *kind;
	int role;
	int threads;
	struct op variable[MAX_VARIABLES];
	int variables;
	struct memory_state *after;
	u32 rounds;
	bool is_stuck;
	u32 from;
	u32 period;
};

/* The memory after so many rounds of so many threads, as stores. @thread are the first two. */
struct late_round {
	u128 rounds;
	int threads;
	int thread[2];
	struct op *store;
	int stores;
};

/* The thread that has this turn in each step. */
int thread_in(const struct history *h, int turn);
/* Run so many rounds in all, and look for the period. */
void extend_history(struct history *h, u32 rounds);
void history_free(struct history *h);
/* By how much the variable goes on in a period. */
u64 stride_of(const struct history *h, int variable);
/* Without a period, @rounds must have been run. */
struct memory_state memory_after(const struct history *h, u128 rounds);
/* Whether @count rounds that are run from there on go as the period says. */
bool keeps_period(struct history *h, u128 rounds, u32 count);
/* That of a short history, or 0. */
int period_of(const struct image *image, const struct kind *kind, int role);

#define SHORT_HISTORY 78

#endif
