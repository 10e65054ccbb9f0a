/* SPDX-License-Identifier: GPL-2.0 */
/* What the code inlined into an algorithm shares with the engine that runs it. */
#ifndef LOCKLAB_THREAD_H
#define LOCKLAB_THREAD_H

#include <linux/compiler.h>
#include <linux/types.h>

#include <locklab/descriptor.h>

/* One use of a primitive in an algorithm's source. */
struct locklab_site {
	const char *file;
	const char *primitive;
	int line;
};

#define LOCKLAB_SITE(name)                                                              \
	({                                                                              \
		static const struct locklab_site __site = { __FILE__, name, __LINE__ }; \
		&__site;                                                                \
	})

enum locklab_access { LOCKLAB_READ, LOCKLAB_WRITE, LOCKLAB_RMW, LOCKLAB_DOORWAY };

/* LOCKLAB_VOID is an atomic operation that returns nothing, and orders nothing. Then come C11's. */
enum locklab_order {
	LOCKLAB_RELAXED,
	LOCKLAB_ACQUIRE,
	LOCKLAB_RELEASE,
	LOCKLAB_FULL,
	LOCKLAB_VOID,
	LOCKLAB_ACQ_REL,
	LOCKLAB_SEQ_CST,
};

enum locklab_rmw {
	LOCKLAB_XCHG,
	LOCKLAB_CMPXCHG,
	LOCKLAB_ADD,
	LOCKLAB_AND,
	LOCKLAB_OR,
	LOCKLAB_XOR,
};

enum locklab_fence {
	LOCKLAB_MB,
	LOCKLAB_RMB,
	LOCKLAB_WMB,
	LOCKLAB_BEFORE_ATOMIC,
	LOCKLAB_AFTER_ATOMIC,
	/* Those of C11, whose sequentially consistent fence is LOCKLAB_MB. */
	LOCKLAB_ACQUIRE_FENCE,
	LOCKLAB_RELEASE_FENCE,
	LOCKLAB_ACQ_REL_FENCE,
};

/**
 * struct locklab_thread - the counters on a thread's fast paths; only it writes them
 * @operations: completed so far
 * @spins: turns of wait loops
 * @contended: operations that had to wait
 * @calm_from: operations before this one need no further count in @contended
 * @poll_mask: a spin calls locklab_poll() when @spins has none of these bits
 * @countdown: shared accesses until the next call of locklab_probe()
 * @observed: the operation under way counts its accesses; this changes only between operations
 * @writes: where there are readers, the @operations that were none of theirs
 * @retries: copies under a sequence lock that were void
 * @has_spun: the operation under way has
 * @waits_long: and has lasted so long that it is timed
 */
struct locklab_thread {
	u64 operations;
	u64 spins;
	u64 contended;
	u64 calm_from;
	u64 poll_mask;
	long countdown;
	bool observed;
	u64 writes;
	u64 retries;
	bool has_spun;
	bool waits_long;
};

/* The counter, and the words after it that a sequence lock's writers keep equal to it. */
#define LOCKLAB_DATA_WORDS 3

/*
 * A stretch of operations for the loop that bench mode inlines an algorithm into. An operation
 * reads if the next number after @random is below @reads_below.
 */
struct locklab_burst {
	void *state;
	int me;
	int n;
	u64 count;
	u64 *counter;
	const int *stop;
	u32 random;
	u64 reads_below;
};

/*
 * The calling thread; and the same, or NULL unless it is &locklab_thread.observed.
 * Neither changes in an operation. Saying so lets the compiler drop every
 * probe from a function that has once found locklab_probed() to be NULL.
 */
__attribute_const__ struct locklab_thread *locklab_self(void);
__attribute_const__ struct locklab_thread *locklab_probed(void);

/*
 * None returns once the run is over. A spin is cold and out of line so that
 * the way into the critical section is straight code, which makes hand-offs faster.
 */
__cold void locklab_spin(struct locklab_thread *self, const struct locklab_site *site);
__cold void locklab_long_spin(struct locklab_thread *self, const struct locklab_site *site,
			      unsigned int pauses);
void locklab_probe(const struct locklab_site *site, enum locklab_access access, const void *addr);

/* With @fatal it ends the run and does not return, unless it is called from an init function. */
__cold void locklab_assertion_failed(const struct locklab_site *site, bool fatal);

/* Let @ns nanoseconds pass without touching shared memory. */
void locklab_delay(unsigned long ns);

/* A try that waits gives up once this is true. It may be so at any time, and is in the end. */
bool locklab_impatient(void);

/*
 * The calling thread's "me", which serves as the number of its CPU; 0 in an init function.
 * A handler gets that of the thread which it has interrupted.
 */
__attribute_const__ int locklab_thread_number(void);
/* How many such numbers there are; in an init function, as many as there can be. */
__attribute_const__ int locklab_thread_count(void);

/*
 * For code that sees none of the kernel's headers. Masking keeps this CPU's handler out, and
 * returns what was so before. In a run without handlers it is only remembered, and in an init
 * function not even that. Where the harness has masked, as in a handler, unmasking aborts the run.
 */
bool locklab_mask_interrupts(void);
void locklab_unmask_interrupts(void);
bool locklab_interrupts_masked(void);
__attribute_const__ bool locklab_in_handler(void);

/* The NUMA node that the calling thread is on, below LOCKLAB_NUMA_NODES. It never changes. */
__attribute_const__ int locklab_node(void);

/* The answer to a question that may go either way, such as in_interrupt(). */
bool locklab_whim(const struct locklab_site *site);

/*
 * The command puts these into code that was not written for locklab: a turn of any loop, a turn of
 * one that only waits, a pause, and a sched_yield().
 */
void locklab_foreign_turn(const struct locklab_site *site);
void locklab_foreign_wait(const struct locklab_site *site);
void locklab_foreign_pause(const struct locklab_site *site);
int locklab_foreign_yield(const struct locklab_site *site);

/* For the loop of bench mode: a wait with &locklab_thread.waits_long is over. */
__cold void locklab_long_wait_ends(bool reads);
/* Likewise: a sequence lock has let a torn copy through. */
__cold void locklab_torn_copy(void);

/*
 * In a kernel: the run is over, and a signal has ended a sleep in a lock; or one is about to
 * begin with interrupts off. A worker ends here.
 */
__cold void locklab_sleep_was_ended(void);

/* Queue @message for node @to. It arrives once, at some later time. */
void locklab_send(int to, const struct locklab_message *message);

#endif
