// SPDX-License-Identifier: GPL-2.0
/* Concurrency Kit's locks and glibc's, inlined into a loop around one counter. */
#include <ck_spinlock.h>
#include <pthread.h>

#include "bench/peer.h"

static struct {
	union {
		ck_spinlock_fas_t fas;
		ck_spinlock_cas_t cas;
		ck_spinlock_ticket_t ticket;
		ck_spinlock_mcs_t mcs;
		ck_spinlock_clh_t *clh;
		ck_spinlock_anderson_t anderson;
		pthread_spinlock_t pthread;
	} APART;
	union {
		ck_spinlock_mcs_context_t mcs;
		ck_spinlock_clh_t clh;
	} APART node[PEER_MAX_THREADS + 1];
	ck_spinlock_anderson_thread_t slots[PEER_MAX_THREADS] APART;
} the;

static void fas_loop(int me)
{
	REPEAT_LOCKED(me, ck_spinlock_fas_lock(&the.fas), ck_spinlock_fas_unlock(&the.fas));
}

static void fas_eb_loop(int me)
{
	REPEAT_LOCKED(me, ck_spinlock_fas_lock_eb(&the.fas), ck_spinlock_fas_unlock(&the.fas));
}

static void cas_loop(int me)
{
	REPEAT_LOCKED(me, ck_spinlock_cas_lock(&the.cas), ck_spinlock_cas_unlock(&the.cas));
}

static void ticket_loop(int me)
{
	REPEAT_LOCKED(me, ck_spinlock_ticket_lock(&the.ticket),
		      ck_spinlock_ticket_unlock(&the.ticket));
}

static void mcs_loop(int me)
{
	ck_spinlock_mcs_context_t *node = &the.node[me].mcs;

	REPEAT_LOCKED(me, ck_spinlock_mcs_lock(&the.mcs, node),
		      ck_spinlock_mcs_unlock(&the.mcs, node));
}

static void clh_loop(int me)
{
	ck_spinlock_clh_t *node = &the.node[me].clh;

	REPEAT_LOCKED(me, ck_spinlock_clh_lock(&the.clh, node), ck_spinlock_clh_unlock(&node));
}

static void anderson_loop(int me)
{
	ck_spinlock_anderson_thread_t *slot;

	REPEAT_LOCKED(me, ck_spinlock_anderson_lock(&the.anderson, &slot),
		      ck_spinlock_anderson_unlock(&the.anderson, slot));
}

static void spin_loop(int me)
{
	REPEAT_LOCKED(me, pthread_spin_lock(&the.pthread), pthread_spin_unlock(&the.pthread));
}

static void clh_init(void)
{
	ck_spinlock_clh_init(&the.clh, &the.node[PEER_MAX_THREADS].clh);
}

static void anderson_init(void)
{
	ck_spinlock_anderson_init(&the.anderson, the.slots, shared.threads);
}

static void spin_init(void)
{
	pthread_spin_init(&the.pthread, PTHREAD_PROCESS_PRIVATE);
}

/* No lock at all: the counter's cache line goes round, and each thread adds one in its turn. */
static void hand_off_loop(int me)
{
	for (uint64_t turn = me, done = 1;; turn += shared.threads, done++) {
		while (ck_pr_load_64(&shared.counter) != turn)
			ck_pr_stall();
		ck_pr_store_64(&shared.counter, turn + 1);
		ck_pr_store_64(&shared.thread[me].operations, done);
	}
}

const struct peer peer_locks[] = {
	{ "ck_fas", NULL, fas_loop },
	{ "ck_fas_eb", NULL, fas_eb_loop },
	{ "ck_cas", NULL, cas_loop },
	{ "ck_ticket", NULL, two_counter_ticket_loop },
	{ "ck_ticket_one_word", NULL, ticket_loop },
	{ "ck_mcs", NULL, mcs_loop },
	{ "ck_clh", clh_init, clh_loop },
	{ "ck_anderson", anderson_init, anderson_loop },
	{ "pthread_spin_lock", spin_init, spin_loop },
	{ "hand_off", NULL, hand_off_loop, true },
	{},
};
