/* SPDX-License-Identifier: GPL-2.0 */
/* How an algorithm describes itself to the engines. */
#ifndef LOCKLAB_DESCRIPTOR_H
#define LOCKLAB_DESCRIPTOR_H

#include <linux/types.h>

#define LOCKLAB_MAX_THREADS 4096
#define LOCKLAB_MAX_GROUPS 64
#define LOCKLAB_MAX_LOCKS 16
#define LOCKLAB_LOCK_CLASSES (2 * LOCKLAB_MAX_LOCKS)
#define LOCKLAB_MAX_NODES 64
#define LOCKLAB_NUMA_NODES 64
#define LOCKLAB_MESSAGE_TYPES 4
#define LOCKLAB_NAME_SIZE 48

/*
 * A kind called NAME has its workload in harness/workloads/NAME.c and its rules for the checker in
 * tools/locklab/check/kinds/NAME.c. New ones go at the end.
 */
#define LOCKLAB_EACH_KIND(each)                                                                 \
	each(LOCK, lock), each(BARRIER, barrier), each(SPLITTER, splitter), each(AWAIT, await), \
		each(GROUP, group), each(MESSAGE, message), each(RWLOCK, rwlock),               \
		each(SEQLOCK, seqlock), each(TRYLOCK, trylock)

#define __LL_KIND(KIND, name) LOCKLAB_KIND_##KIND
enum locklab_kind { LOCKLAB_EACH_KIND(__LL_KIND), LOCKLAB_KINDS };

enum locklab_claim {
	LOCKLAB_SAFE = 1,
	LOCKLAB_PROGRESS = 2,
	LOCKLAB_STARVATION_FREE = 4,
	LOCKLAB_FCFS = 8,
	/* For a lock with readers. LOCKLAB_STARVATION_FREE claims both. */
	LOCKLAB_READERS_STARVATION_FREE = 16,
	LOCKLAB_WRITERS_STARVATION_FREE = 32,

	LOCKLAB_SOUND = LOCKLAB_SAFE | LOCKLAB_PROGRESS,
	LOCKLAB_FAIR = LOCKLAB_SOUND | LOCKLAB_STARVATION_FREE,
	LOCKLAB_IN_ORDER = LOCKLAB_FAIR | LOCKLAB_FCFS,
};

enum locklab_flaw {
	LOCKLAB_NO_FLAW,
	LOCKLAB_UNSAFE,
	LOCKLAB_DEADLOCK,
	LOCKLAB_LIVELOCK,
	LOCKLAB_NEEDLESS_DELAY,
	/* A try fails although its thread is alone. */
	LOCKLAB_NEEDLESS_FAILURE,
	LOCKLAB_FLAWS
};

/* Algorithms of one family share a plot. */
enum locklab_family {
	LOCKLAB_NO_FAMILY,
	LOCKLAB_ONE_WORD,
	LOCKLAB_QUEUES,
	LOCKLAB_NUMA,
	LOCKLAB_FOR_TWO,
	LOCKLAB_SCANS,
	LOCKLAB_CENTRAL,
	LOCKLAB_TREES,
	LOCKLAB_FAMILIES
};

/* Memory models. The first three are those of a descriptor, strongest first. */
enum locklab_model {
	LOCKLAB_SC,
	LOCKLAB_TSO,
	LOCKLAB_WEAK,
	LOCKLAB_C11,
	LOCKLAB_ARMV8,
	LOCKLAB_RVWMO,
	LOCKLAB_ARMV8_2025,
	LOCKLAB_MODELS
};

/* What a splitter tells its visitor. */
enum locklab_direction { LOCKLAB_STOP, LOCKLAB_DOWN, LOCKLAB_RIGHT };

/**
 * struct locklab_message - what the nodes of a message algorithm exchange
 * @type: an index into &locklab_traits.message_types
 * @from: the sender; locklab_send() fills it in
 * @number: for the algorithm's use
 * @vector: for the algorithm's use: NULL, or one word for each node. Sending copies it.
 */
struct locklab_message {
	int type;
	int from;
	u64 number;
	const u64 *vector;
};

/**
 * struct locklab_setup - the parameters of a run, as &locklab_traits.init sees them
 * @threads: how many threads take part, helpers aside; interrupt handlers count
 * @groups: how many groups a group lock has
 * @delay_ns: the pause between two attempts of an await
 * @lock: the lock to build on, if &locklab_traits.needs_lock
 * @lock_state: its state, initialised
 * @lock_class: for lockdep, below LOCKLAB_LOCK_CLASSES; locks of one class are used in one way
 */
struct locklab_setup {
	int threads;
	int groups;
	unsigned long delay_ns;
	const struct locklab_ops *lock;
	void *lock_state;
	unsigned int lock_class;
};

/**
 * struct locklab_traits - the part of a descriptor that the author writes
 * @summary: the idea, in one line
 * @origin: who published it, and when
 * @only_threads: the one thread count that it serves; 0 if it takes any
 * @power_of_two: the thread count must be one
 * @default_threads: the count to use unless told, if a flaw needs more than two
 * @instead: what to suggest for a thread count that it refuses
 * @per_thread: bytes for each thread in the flexible array that ends the state
 * @init: prepares the state, which starts zeroed
 * @helper: one turn of an extra thread; a group lock has one for each group, others one
 * @needs_lock: it is built on the lock that the parameter "lock" names
 * @one_episode: a barrier that cannot be used twice
 * @module_only: it calls the kernel, and may disable preemption or interrupts
 * @message_types: the names of a message algorithm's types
 * @holds_token: whether a node has the token, which travels in messages of type "token"
 * @readers_write: readers may write data that only writers read, as Linux's may; for the checker
 * @claims: a mask of &enum locklab_claim
 * @one_cpu: @claims hold only while all threads share one CPU
 * @max_overtakes: the claimed bound for a number of threads
 * @flaw: the fault that it has on purpose
 * @flaw_model: the strongest memory model that shows @flaw
 * @flaw_is_elusive: real timing escapes @flaw, so only the checker shows it
 * @family: the algorithms that it is most like
 * @read_trylock: a reader-writer lock's try to read; true if it has the lock, until read_unlock
 * @write_trylock: the same for writing
 * @thread_init: each thread calls it after @init, one by one in order, before any operation
 * @only_one: the lock lies in static variables, so a second state would be no second lock
 * @sleeps: its waiters do, so it cannot be taken with interrupts off
 * @handler: for the checker, what an interrupt does on the CPU of thread @me
 *
 * Those from @claims to @family are for people and for tests. No finding depends on them.
 */
struct locklab_traits {
	const char *summary;
	const char *origin;

	unsigned int only_threads;
	bool power_of_two;
	unsigned int default_threads;
	const char *instead;

	size_t per_thread;
	void (*init)(void *state, const struct locklab_setup *setup);
	void (*helper)(void *state, int index, int n);
	bool needs_lock;
	bool one_episode;
	bool module_only;
	bool readers_write;
	const char *message_types[LOCKLAB_MESSAGE_TYPES];
	bool (*holds_token)(void *state, int me);

	unsigned int claims;
	bool one_cpu;
	int (*max_overtakes)(int n);
	enum locklab_flaw flaw;
	enum locklab_model flaw_model;
	bool flaw_is_elusive;
	enum locklab_family family;

	bool (*read_trylock)(void *state, int me, int n);
	bool (*write_trylock)(void *state, int me, int n);
	void (*thread_init)(void *state, int me, int n);
	bool only_one;
	bool sleeps;
	void (*handler)(void *state, int me, int n);
};

/* For &locklab_traits.sleeps, of what is built on spinlock_t or rwlock_t. */
#ifdef CONFIG_PREEMPT_RT
#define LOCKLAB_SLEEPS_UNDER_RT true
#else
#define LOCKLAB_SLEEPS_UNDER_RT false
#endif

struct locklab_burst;

/*
 * An algorithm's entry points. Each kind has a few; <locklab/algorithm.h> fills them in. Where
 * there are readers, @lock and @unlock are the writers'.
 */
struct locklab_ops {
	void (*lock)(void *state, int me, int n);
	void (*unlock)(void *state, int me, int n);
	void (*wait)(void *state, int me, int n);
	enum locklab_direction (*visit)(void *state, int me, int n);
	void (*when)(void *state, int me, int n, bool (*ready)(void *arg), void *arg);
	void (*join)(void *state, int me, int n, int group);
	void (*leave)(void *state, int me, int n, int group);
	void (*request)(void *state, int me, int n);
	bool (*granted)(void *state, int me, int n);
	void (*receive)(void *state, int me, int n, const struct locklab_message *message);
	void (*burst)(const struct locklab_burst *burst);
	void (*lock_shared)(void *state, int me, int n);
	void (*unlock_shared)(void *state, int me, int n);
	unsigned int (*read_begin)(void *state, int me, int n);
	bool (*read_retry)(void *state, int me, int n, unsigned int start);
	bool (*trylock)(void *state, int me, int n);
};

/* @callee: a function of the kernel that the build has seen it use, and no handler may; or none. */
struct locklab_algorithm {
	const char *name;
	const char *source;
	enum locklab_kind kind;
	size_t size;
	const struct locklab_traits *traits;
	const struct locklab_ops *ops;
	const char *callee;
};

struct locklab_extent;
struct module;

int locklab_register(const struct locklab_algorithm *algorithm, struct module *owner);
int locklab_register_file(const struct locklab_algorithm *algorithm, struct module *owner,
			  const struct locklab_extent *statics);
void locklab_unregister(const struct locklab_algorithm *algorithm);

/* The overtaking bound of a queue: each other thread may be ahead once. */
static inline int locklab_once_each(int n)
{
	return n - 1;
}

#endif
