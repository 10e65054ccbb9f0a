// SPDX-License-Identifier: GPL-2.0
/* Concurrency Kit's barriers and glibc's, in a loop around each thread's own counter. */
#include <ck_barrier.h>
#include <pthread.h>

#include "bench/peer.h"

/* More than any barrier needs for PEER_MAX_THREADS. */
#define ROUNDS 4

#define REPEAT(me, wait)                                             \
	for (uint64_t done = 1;; done++) {                           \
		wait;                                                \
		ck_pr_store_64(&shared.thread[me].operations, done); \
	}

static struct {
	union {
		ck_barrier_centralized_t centralized;
		ck_barrier_combining_t combining;
		ck_barrier_dissemination_t dissemination[PEER_MAX_THREADS];
		ck_barrier_tournament_t tournament;
		ck_barrier_mcs_t mcs[PEER_MAX_THREADS];
		pthread_barrier_t pthread;
	} APART;
	ck_barrier_combining_group_t root APART, leaf APART;
	union {
		ck_barrier_dissemination_flag_t flags[2 * ROUNDS];
		ck_barrier_tournament_round_t rounds[ROUNDS];
	} APART own[PEER_MAX_THREADS];
} the;

static void centralized_loop(int me)
{
	ck_barrier_centralized_state_t state = CK_BARRIER_CENTRALIZED_STATE_INITIALIZER;
	unsigned int threads = shared.threads;

	REPEAT(me, ck_barrier_centralized(&the.centralized, &state, threads));
}

/* A leaf takes two threads, as a node of locklab's tree takes two children. */
static void combining_init(void)
{
	ck_barrier_combining_init(&the.combining, &the.root);
	ck_barrier_combining_group_init(&the.combining, &the.leaf, shared.threads);
}

static void combining_loop(int me)
{
	ck_barrier_combining_state_t state = CK_BARRIER_COMBINING_STATE_INITIALIZER;

	REPEAT(me, ck_barrier_combining(&the.combining, &the.leaf, &state));
}

static void dissemination_init(void)
{
	ck_barrier_dissemination_flag_t *flags[PEER_MAX_THREADS];

	for (int i = 0; i < PEER_MAX_THREADS; i++)
		flags[i] = the.own[i].flags;
	ck_barrier_dissemination_init(the.dissemination, flags, shared.threads);
}

static void dissemination_loop(int me)
{
	ck_barrier_dissemination_state_t state;

	ck_barrier_dissemination_subscribe(the.dissemination, &state);
	REPEAT(me, ck_barrier_dissemination(the.dissemination, &state));
}

static void tournament_init(void)
{
	static ck_barrier_tournament_round_t *rounds[PEER_MAX_THREADS] APART;

	for (int i = 0; i < PEER_MAX_THREADS; i++)
		rounds[i] = the.own[i].rounds;
	ck_barrier_tournament_init(&the.tournament, rounds, shared.threads);
}

static void tournament_loop(int me)
{
	ck_barrier_tournament_state_t state;

	ck_barrier_tournament_subscribe(&the.tournament, &state);
	REPEAT(me, ck_barrier_tournament(&the.tournament, &state));
}

static void mcs_init(void)
{
	ck_barrier_mcs_init(the.mcs, shared.threads);
}

static void mcs_loop(int me)
{
	ck_barrier_mcs_state_t state;

	ck_barrier_mcs_subscribe(the.mcs, &state);
	REPEAT(me, ck_barrier_mcs(the.mcs, &state));
}

static void glibc_init(void)
{
	pthread_barrier_init(&the.pthread, NULL, shared.threads);
}

static void glibc_loop(int me)
{
	REPEAT(me, pthread_barrier_wait(&the.pthread));
}

const struct peer peer_barriers[] = {
	{ "ck_centralized", NULL, centralized_loop, true },
	{ "ck_combining", combining_init, combining_loop, true },
	{ "ck_dissemination", dissemination_init, dissemination_loop, true },
	{ "ck_tournament", tournament_init, tournament_loop, true },
	{ "ck_mcs_barrier", mcs_init, mcs_loop, true },
	{ "pthread_barrier_wait", glibc_init, glibc_loop, true },
	{},
};
