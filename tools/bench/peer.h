/* SPDX-License-Identifier: GPL-2.0 */
/* Other people's locks and barriers, each in a bare loop with nothing of locklab's. */
#ifndef LOCKLAB_PEER_H
#define LOCKLAB_PEER_H

#include <stdbool.h>
#include <stdint.h>

#include <linux/compiler.h>

#define PEER_MAX_THREADS 2
/* Two cache lines, since some CPUs fetch them in pairs. */
#define APART __aligned(128)

struct peer_thread {
	uint64_t operations;
	uint64_t reads;
} APART;

struct peer_shared {
	int threads;
	int read_percent;
	unsigned int stop;
	struct peer_thread thread[PEER_MAX_THREADS];
	/* The alignment of @thread gives it a line of its own. */
	uint64_t counter;
	uint64_t echo[2];
};

extern struct peer_shared shared;

/*
 * A lock's @loop returns at &shared.stop, with its operations recorded. A
 * barrier's has no way out, and so records them as it goes.
 */
struct peer {
	const char *name;
	void (*init)(void);
	void (*loop)(int me);
	bool endless;
};

#define REPEAT_LOCKED(me, lock, unlock)                                                      \
	do {                                                                                 \
		uint64_t done;                                                               \
		for (done = 0; !ck_pr_load_uint(&shared.stop); done++) {                     \
			lock;                                                                \
			ck_pr_store_64(&shared.counter, ck_pr_load_64(&shared.counter) + 1); \
			unlock;                                                              \
		}                                                                            \
		shared.thread[me].operations = done;                                         \
	} while (0)

/* peer_ticket.c */
void two_counter_ticket_loop(int me);

/* Each ends in an entry without a name. */
extern const struct peer peer_locks[], peer_barriers[], peer_readers[];

#endif
