// SPDX-License-Identifier: GPL-2.0
/* Concurrency Kit's locks with readers, inlined into the same loop as locklab's. */
#include <ck_brlock.h>
#include <ck_pflock.h>
#include <ck_rwlock.h>
#include <ck_sequence.h>
#include <ck_spinlock.h>
#include <ck_tflock.h>

#include "bench/peer.h"

#define MIX(me, read, write)                                                                    \
	do {                                                                                    \
		uint64_t done, writes = 0, below = ((uint64_t)shared.read_percent << 32) / 100; \
		uint32_t random = 12345 + (me);                                                 \
		for (done = 0; !ck_pr_load_uint(&shared.stop); done++) {                        \
			random = random * 1664525 + 1013904223;                                 \
			if (random < below) {                                                   \
				read;                                                           \
			} else {                                                                \
				write;                                                          \
				writes++;                                                       \
			}                                                                       \
		}                                                                               \
		shared.thread[me].operations = done;                                            \
		shared.thread[me].reads = done - writes;                                        \
	} while (0)

#define READ(lock, unlock) (lock, ck_pr_load_64(&shared.counter), unlock)
#define WRITE(lock, unlock) \
	(lock, ck_pr_store_64(&shared.counter, ck_pr_load_64(&shared.counter) + 1), unlock)

static struct {
	union {
		ck_rwlock_t rwlock;
		ck_tflock_ticket_t tflock;
		ck_pflock_t pflock;
		ck_brlock_t brlock;
		struct {
			ck_sequence_t sequence;
			ck_spinlock_fas_t writer;
		};
	} APART;
	struct {
		ck_brlock_reader_t brlock;
	} APART reader[PEER_MAX_THREADS];
} the;

static void rwlock_loop(int me)
{
	ck_rwlock_t *l = &the.rwlock;

	MIX(me, READ(ck_rwlock_read_lock(l), ck_rwlock_read_unlock(l)),
	    WRITE(ck_rwlock_write_lock(l), ck_rwlock_write_unlock(l)));
}

static void tflock_loop(int me)
{
	ck_tflock_ticket_t *l = &the.tflock;

	MIX(me, READ(ck_tflock_ticket_read_lock(l), ck_tflock_ticket_read_unlock(l)),
	    WRITE(ck_tflock_ticket_write_lock(l), ck_tflock_ticket_write_unlock(l)));
}

static void pflock_loop(int me)
{
	ck_pflock_t *l = &the.pflock;

	MIX(me, READ(ck_pflock_read_lock(l), ck_pflock_read_unlock(l)),
	    WRITE(ck_pflock_write_lock(l), ck_pflock_write_unlock(l)));
}

static void brlock_init(void)
{
	for (int me = 0; me < shared.threads; me++)
		ck_brlock_read_register(&the.brlock, &the.reader[me].brlock);
}

static void brlock_loop(int me)
{
	ck_brlock_reader_t *own = &the.reader[me].brlock;
	ck_brlock_t *l = &the.brlock;

	MIX(me, READ(ck_brlock_read_lock(l, own), ck_brlock_read_unlock(own)),
	    WRITE(ck_brlock_write_lock(l), ck_brlock_write_unlock(l)));
}

static void read_sequence(void)
{
	unsigned int start;
	uint64_t first, differ;

	do {
		start = ck_sequence_read_begin(&the.sequence);
		first = ck_pr_load_64(&shared.counter);
		differ = (first ^ ck_pr_load_64(&shared.echo[0])) |
			 (first ^ ck_pr_load_64(&shared.echo[1]));
	} while (ck_sequence_read_retry(&the.sequence, start));
	if (differ)
		__builtin_trap();
}

/* ck_sequence leaves it to its user to keep the writers apart. */
static void write_sequence(void)
{
	uint64_t value;

	ck_spinlock_fas_lock(&the.writer);
	ck_sequence_write_begin(&the.sequence);
	value = ck_pr_load_64(&shared.counter) + 1;
	ck_pr_store_64(&shared.counter, value);
	ck_pr_store_64(&shared.echo[0], value);
	ck_pr_store_64(&shared.echo[1], value);
	ck_sequence_write_end(&the.sequence);
	ck_spinlock_fas_unlock(&the.writer);
}

static __attribute__((flatten)) void sequence_loop(int me)
{
	MIX(me, read_sequence(), write_sequence());
}

const struct peer peer_readers[] = {
	{ "ck_rwlock", NULL, rwlock_loop },	{ "ck_tflock", NULL, tflock_loop },
	{ "ck_pflock", NULL, pflock_loop },	{ "ck_brlock", brlock_init, brlock_loop },
	{ "ck_sequence", NULL, sequence_loop }, {},
};
